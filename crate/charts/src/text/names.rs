//! Names and phrases inside the page's sentences.

use kernelwood_schema::text::listed_of;

use super::typeset::shorten;

/// A name cut to about 40 letters, so that it does not swamp a sentence.
pub fn brief(name: &str) -> String {
    shorten(name, 280.0)
}

/// Up to `most` of the names, and a count of the rest.
pub fn first_of(names: impl ExactSizeIterator<Item = impl AsRef<str>>, most: usize) -> String {
    let total = names.len();
    listed_of(names.take(most).map(|name| brief(name.as_ref())).collect(), total)
}

/// Our own words at the start of a sentence.
pub fn with_capital(words: &str) -> String {
    let (first, rest) = words.split_at_checked(1).unwrap_or(("", words));
    first.to_uppercase() + rest
}

/// A model's name at the start of a sentence. One with capitals of its own is left as it is.
pub fn capitalised(name: &str) -> String {
    if name.contains(char::is_uppercase) { name.to_owned() } else { with_capital(name) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_read_well() {
        assert_eq!(["tuned ridge", "kNN", "ünï", ""].map(capitalised), ["Tuned ridge", "kNN", "ünï", ""]);
        assert_eq!(with_capital("test RMSE"), "Test RMSE");
        assert_eq!(first_of(["a", "b", "c", "d"].iter(), 2), "a, b and 2 more");
    }
}
