//! The colours that charts use.

/// On the page an ink is a token of the style sheet, so it follows the theme. In a file it is the light colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ink {
    pub token: &'static str,
    pub light: &'static str,
}

const fn ink(token: &'static str, light: &'static str) -> Ink {
    Ink { token, light }
}

impl Ink {
    pub const SURFACE: Self = ink("--surface", "#ffffff");
    pub const SUNKEN: Self = ink("--sunken", "#eff2f2");
    pub const LINE: Self = ink("--line", "#e0e5e6");
    pub const LINE_STRONG: Self = ink("--line-strong", "#848f94");
    pub const TEXT: Self = ink("--text", "#151d21");
    pub const TEXT_SOFT: Self = ink("--text-soft", "#414d53");
    pub const TEXT_MUTED: Self = ink("--text-muted", "#5e6a70");
    pub const ACCENT_SOFT: Self = ink("--accent-soft", "#e9f4f5");
    pub const SERIES: Self = ink("--series-1", "#107a8a");
    /// For more series, in this order.
    pub const OTHER_SERIES: [Self; 3] =
        [ink("--series-2", "#d46a0c"), ink("--series-3", "#3c2c96"), ink("--series-4", "#8a1f3d")];
    /// Errors within 1 RMSE, within 2, and beyond.
    pub const BANDS: [Self; 3] = [ink("--band-1", "#0e606d"), ink("--band-2", "#4f9fab"), ink("--series-2", "#d46a0c")];
    /// Text on each of [`Self::BANDS`].
    pub const ON_BANDS: [Self; 3] = [ink("--on-band-1", "#ffffff"), ink("--on-band-2", "#061a1d"), Self::ON_MIDTONE];
    /// Amounts, from low to high.
    pub const RAMP: [Self; 5] = [
        ink("--ramp-1", "#c4e2e6"),
        ink("--ramp-2", "#86c3cc"),
        ink("--ramp-3", "#469dab"),
        ink("--ramp-4", "#137383"),
        ink("--ramp-5", "#08434e"),
    ];
    /// Text on each of [`Self::RAMP`].
    pub const ON_RAMP: [Self; 5] = [Self::TEXT, Self::TEXT, Self::ON_MIDTONE, Self::SURFACE, Self::SURFACE];
    const ON_MIDTONE: Self = ink("--on-midtone", "#061a1d");

    pub fn on_page(self) -> String {
        format!("var({})", self.token)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_get_the_light_colours_of_the_style_sheets() {
        let sheets = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../site/style")).unwrap();
        let css: String = sheets.map(|sheet| std::fs::read_to_string(sheet.unwrap().path()).unwrap()).collect();
        let css: String = css.split_whitespace().collect();
        let greys = [Ink::SUNKEN, Ink::LINE, Ink::LINE_STRONG, Ink::TEXT_SOFT, Ink::TEXT_MUTED];
        let teals = [Ink::ACCENT_SOFT, Ink::SERIES];
        for Ink { token, light } in
            [&greys[..], &teals, &Ink::OTHER_SERIES, &Ink::BANDS, &Ink::ON_BANDS, &Ink::RAMP, &Ink::ON_RAMP].concat()
        {
            let is_stated = |form: &str| css.contains(&format!("{token}:{form}{light}"));
            assert!(is_stated("light-dark(") || is_stated(""), "{token} is not {light}");
        }
    }
}
