//! The manual's pages, and the search in them.

use std::cmp::Reverse;

use serde::Deserialize;

const MOST_HITS: usize = 20;
/// In words.
const EXCERPT_BEFORE: usize = 8;
const EXCERPT_LENGTH: usize = 30;
/// A word in a heading counts as this many in the text.
const HEADING_WEIGHT: usize = 20;

#[derive(Deserialize)]
pub struct Book(pub Vec<Chapter>);

#[derive(Deserialize)]
pub struct Chapter {
    pub title: String,
    pub pages: Vec<Page>,
}

#[derive(Deserialize)]
pub struct Page {
    pub id: String,
    pub title: String,
    pub covers: String,
    parts: Vec<GuideSection>,
}

/// A heading, and what follows it.
#[derive(Deserialize)]
struct GuideSection {
    anchor: String,
    title: String,
    html: String,
    text: String,
}

pub struct Hit {
    pub address: String,
    pub title: String,
    pub excerpt: String,
}

impl Page {
    pub fn html(&self) -> String {
        self.parts.iter().map(|part| part.html.as_str()).collect()
    }
}

impl Book {
    fn pages(&self) -> impl Iterator<Item = &Page> {
        self.0.iter().flat_map(|chapter| &chapter.pages)
    }

    pub fn page(&self, id: &str) -> Option<&Page> {
        self.pages().find(|page| page.id == id)
    }

    /// The parts that have every word, in any case.
    pub fn search(&self, query: &str) -> Vec<Hit> {
        let query = query.to_lowercase();
        let words: Vec<&str> = query.split_whitespace().collect();
        let parts = self.pages().flat_map(|page| page.parts.iter().map(move |part| (page, part)));
        let mut scored: Vec<_> = parts.filter_map(|(page, part)| Some((part.score(&words)?, page, part))).collect();
        scored.sort_by_key(|(score, ..)| Reverse(*score));
        let hit = |(_, page, part): (usize, &Page, &GuideSection)| Hit {
            address: format!("{}/{}", page.id, part.anchor),
            title: if part.title == page.title {
                page.title.clone()
            } else {
                format!("{}: {}", page.title, part.title)
            },
            excerpt: part.excerpt(&words),
        };
        scored.into_iter().take(MOST_HITS).map(hit).collect()
    }
}

impl GuideSection {
    fn score(&self, words: &[&str]) -> Option<usize> {
        let (title, text) = (self.title.to_lowercase(), self.text.to_lowercase());
        let count = |word: &&str| HEADING_WEIGHT * title.matches(word).count() + text.matches(word).count();
        words.iter().map(|word| Some(count(word)).filter(|count| *count > 0)).sum()
    }

    fn excerpt(&self, words: &[&str]) -> String {
        let all: Vec<&str> = self.text.split(' ').collect();
        let first = all.iter().position(|own| words.iter().any(|word| own.to_lowercase().contains(word)));
        let start = first.unwrap_or(0).saturating_sub(EXCERPT_BEFORE);
        let end = all.len().min(start + EXCERPT_LENGTH);
        let dots = |is_cut: bool| if is_cut { "…" } else { "" };
        format!("{}{}{}", dots(start > 0), all[start..end].join(" "), dots(end < all.len()))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn book() -> Book {
        let part = |title: &str, text: &str| json!({ "anchor": title.to_lowercase(), "title": title, "html": "", "text": text });
        let long = format!("{}Folds are drawn by the seed.{}", "å ".repeat(20), " ö".repeat(40));
        let parts = [part("Splits", &long), part("Folds", "Each is scored once.")];
        let page = json!({ "id": "splits", "title": "Splits", "covers": "", "parts": parts });
        serde_json::from_value(json!([{ "title": "All", "pages": [page] }])).unwrap()
    }

    #[test]
    fn a_hit_has_every_word_and_a_heading_leads() {
        let titles = |query| book().search(query).into_iter().map(|hit| hit.title).collect::<Vec<_>>();
        assert_eq!(titles("FOLD"), ["Splits: Folds", "Splits"]);
        assert_eq!(titles("seed  folds"), ["Splits"]);
        assert!(titles("folds forest").is_empty());
    }

    #[test]
    fn an_excerpt_surrounds_the_first_word_found() {
        let hit = book().search("drawn").remove(0);
        assert_eq!(hit.address, "splits/splits");
        assert_eq!(hit.excerpt, format!("…{}Folds are drawn by the seed.{}…", "å ".repeat(6), " ö".repeat(18)));
    }
}
