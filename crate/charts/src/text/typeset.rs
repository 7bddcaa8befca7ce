//! How much room text takes. It is estimated, on the generous side, so that layout needs no browser.

/// The size of a chart's text, in pixels.
pub const TEXT_SIZE: f64 = 12.0;

fn advance(character: char) -> f64 {
    let ems = match character {
        ' ' | '\u{a0}' | '.' | ',' | ':' | 'i' | 'j' | 'l' | 'I' | '\'' => 0.31,
        'f' | 'r' | 't' | '(' | ')' | '-' => 0.42,
        'm' | 'w' | 'M' | 'W' | '%' | '@' | '…' | '←' | '→' => 0.97,
        'A'..='Z' => 0.72,
        'a'..='z' => 0.61,
        '\u{2e80}'.. => 1.1,
        _ => 0.65,
    };
    ems * TEXT_SIZE
}

pub fn text_width(text: &str) -> f64 {
    text.chars().map(advance).sum()
}

/// Cuts the middle out of a text that is too wide, since long names often differ only at the end.
pub fn shorten(text: &str, room: f64) -> String {
    if text_width(text) <= room {
        return text.to_owned();
    }
    let take = |characters: &mut dyn Iterator<Item = char>, mut room: f64| -> Vec<char> {
        let fits = |character: &char| {
            room -= advance(*character);
            room >= 0.0
        };
        characters.take_while(fits).collect()
    };
    let room = room - advance('…');
    let (start, end) = (take(&mut text.chars(), room * 0.6), take(&mut text.chars().rev(), room * 0.4));
    start.into_iter().chain(['…']).chain(end.into_iter().rev()).collect()
}

/// Breaks a text at its spaces into lines that fit.
pub fn wrap(text: &str, room: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if text_width(line) + advance(' ') + text_width(word) <= room => *line += &format!(" {word}"),
            _ => lines.push(shorten(word, room)),
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_names_keep_both_ends() {
        assert_eq!(shorten("AT", 40.0), "AT");
        assert_eq!(shorten("temperature_of_sensor_number_17", 100.0), "tempera…r_17");
        assert!(text_width(&shorten(&"温度".repeat(40), 100.0)) <= 100.0);
        assert_eq!(wrap("one two three four", 70.0), ["one two", "three four"]);
    }
}
