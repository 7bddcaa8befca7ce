//! Writes marks as SVG, for the page and for files. All text passes through [`escape`].

use super::ink::Ink;
use super::layout::{Dots, Scene};
use super::mark::{Anchor, Mark, Shape, Text};
use crate::text::typeset::{TEXT_SIZE, wrap};

const FONT: &str = "Inter, system-ui, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif";
const MARGIN: f64 = 20.0;

#[derive(Clone, Copy, PartialEq)]
enum Medium {
    Page,
    File,
}

/// The inside of an `svg` element on the page.
pub fn markup(marks: &[Mark]) -> String {
    elements(marks, Medium::Page)
}

/// A file that needs nothing from the page.
pub struct Picture {
    pub svg: String,
    pub width: f64,
    pub height: f64,
}

impl Picture {
    /// The scene on white, under its title and finding.
    pub fn new(scene: &Scene, title: &str, finding: &str, description: &str) -> Self {
        let mut heading = Vec::new();
        let mut top = MARGIN;
        for (words, size, weight, ink) in [(title, 15.0, 600, Ink::TEXT), (finding, TEXT_SIZE, 400, Ink::TEXT_MUTED)] {
            for line in wrap(words, scene.width * TEXT_SIZE / size) {
                heading.push(Text { size, weight, ..Text::new(line, (MARGIN, top + size), Anchor::Start) }.ink(ink));
                top += size + 6.0;
            }
        }
        top += 10.0;
        let (width, height) = ((scene.width + 2.0 * MARGIN).ceil(), (top + scene.height + MARGIN).ceil());
        let [heading, marks, notes] = [&heading, &scene.marks, &scene.notes].map(|marks| elements(marks, Medium::File));
        let dots: String = scene.dots.iter().map(dots).collect();
        let (title, description, paper) = (escape(title), escape(description), Ink::SURFACE.light);
        let svg = format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
             <svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"{FONT}\" role=\"img\">\n\
             <title>{title}</title>\n<desc>{description}</desc>\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"{paper}\"/>\n\
             {heading}<g transform=\"translate({MARGIN} {top})\">\n{marks}{dots}{notes}</g>\n</svg>\n"
        );
        Self { svg, width, height }
    }
}

fn dots(dots: &Dots) -> String {
    let circle = |(x, y): &(f64, f64)| format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{}\"/>\n", dots.radius);
    let circles: String = dots.points.iter().map(circle).collect();
    format!("<g fill=\"{}\" fill-opacity=\"{}\">\n{circles}</g>\n", dots.ink.light, Dots::OPACITY)
}

fn elements(marks: &[Mark], medium: Medium) -> String {
    marks.iter().map(|mark| element(mark, medium)).collect()
}

fn element(mark: &Mark, medium: Medium) -> String {
    let colour = |ink: Ink| if medium == Medium::Page { ink.on_page() } else { ink.light.to_owned() };
    let stroke =
        |ink, width| format!(" stroke=\"{}\" stroke-width=\"{width:.1}\" stroke-linejoin=\"round\"", colour(ink));
    let mut paint = format!("fill=\"{}\"", mark.fill.map_or("none".to_owned(), colour));
    if let Some((ink, width)) = mark.stroke {
        paint += &stroke(ink, width);
    }
    if mark.is_dashed {
        paint += " stroke-dasharray=\"3 3\"";
    }
    if mark.opacity < 1.0 {
        paint += &format!(" opacity=\"{}\"", mark.opacity);
    }
    match &mark.shape {
        Shape::Rect(rect, radius) => {
            let (x, y, width, height) = (rect.left, rect.top, rect.width().max(0.0), rect.height().max(0.0));
            format!(
                "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" rx=\"{radius}\" {paint}/>\n"
            )
        }
        Shape::Circle((x, y), radius) => format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\" {paint}/>\n"),
        Shape::Path(steps) => format!("<path d=\"{}\" {paint}/>\n", escape(steps)),
        Shape::Text(words) if !words.has_halo => text(words, &paint),
        Shape::Text(words) => {
            let halo = stroke(Ink::SURFACE, 4.0);
            match medium {
                Medium::Page => text(words, &format!("{paint}{halo} paint-order=\"stroke\"")),
                // Word processors ignore `paint-order`, and would draw the halo over the letters.
                Medium::File => text(words, &format!("fill=\"none\"{halo}")) + &text(words, &paint),
            }
        }
    }
}

fn text(text: &Text, paint: &str) -> String {
    let Text { at: (x, y), size, weight, .. } = text;
    let anchor = match text.anchor {
        Anchor::Start => "start",
        Anchor::Middle => "middle",
        Anchor::End => "end",
    };
    let slant =
        if text.slant > 0.0 { format!(" transform=\"rotate(-{} {x:.1} {y:.1})\"", text.slant) } else { String::new() };
    let font = format!("font-size=\"{size}\" font-weight=\"{weight}\" text-anchor=\"{anchor}\"");
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {font}{slant} {paint}>{}</text>\n", escape(&text.words))
}

/// For XML or HTML, in an element or in double quotes.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            // XML has no way to write most of these.
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => escaped.push(' '),
            _ => escaped.push(character),
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_page_gets_tokens() {
        let marks = [Shape::Circle((1.0, 2.25), 3.0).fill(Ink::SERIES), Mark::rule((0.0, 4.2), (9.0, 4.2), Ink::LINE)];
        assert_eq!(
            markup(&marks),
            "<circle cx=\"1.0\" cy=\"2.2\" r=\"3.0\" fill=\"var(--series-1)\"/>\n\
             <path d=\"M0.5 4.5L9.5 4.5\" fill=\"none\" stroke=\"var(--line)\" stroke-width=\"1.0\" \
             stroke-linejoin=\"round\"/>\n"
        );
    }

    #[test]
    fn a_file_stands_alone_and_keeps_names_as_text() {
        let name = "<b>\"R&D\"\u{1}</b>";
        let mut scene = Scene::new(300.0, 100.0);
        scene.notes.push(Text::new(name, (0.0, 0.0), Anchor::Start).haloed().muted());
        scene.dots.push(Dots { ink: Ink::BANDS[2], radius: 2.0, points: vec![(5.0, 6.0)] });
        let svg = Picture::new(&scene, name, name, name).svg;
        assert_eq!(svg.matches("&lt;b&gt;&quot;R&amp;D&quot; &lt;/b&gt;").count(), 6);
        assert!(!svg.contains("<b>") && !svg.contains("var("));
        assert!(svg.contains("<g fill=\"#d46a0c\" fill-opacity=\"0.7\">\n<circle cx=\"5.0\" cy=\"6.0\" r=\"2\"/>"));
    }
}
