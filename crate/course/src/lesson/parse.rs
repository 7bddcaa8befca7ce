//! Reads a lesson's text, which is a small part of Markdown.

use kernelwood_schema::text::quoted;
use kernelwood_schema::{Problem, Recipe, migrated};
use kernelwood_share::UPDATE;
use serde_json::{Map, Value, json};

use super::spans::spans;
use super::step::{Lesson, PLACES, Role, Step, VERSION};

/// In bytes.
const LONGEST: usize = 200_000;
const MOST_STEPS: usize = 100;
const OF_LESSON: [&str; 5] = ["Version", "Summary", "Data", "Real", "Needs"];
const OF_STEP: [&str; 4] = ["Place", "Tab", "Model", "File"];
const ROLES: [Role; 4] = [Role::Notice, Role::Try, Role::Question, Role::Answer];

/// A heading, and what stands under it.
#[derive(Default)]
struct Section<'a> {
    title: &'a str,
    /// Of its heading, from 1.
    line: usize,
    /// Each paragraph, under the word that it starts with if that is a known one.
    entries: Vec<(Option<&'static str>, String)>,
    /// With the line that it starts on.
    json: Option<(usize, String)>,
}

impl Section<'_> {
    fn all(&self, key: Option<&str>) -> impl Iterator<Item = &str> {
        self.entries.iter().filter(move |entry| entry.0 == key).map(|entry| entry.1.as_str())
    }

    fn get(&self, key: &str) -> Option<String> {
        self.all(Some(key)).next().map(str::to_owned)
    }

    /// Each key of its JSON takes the place of the recipe's, and null takes one out. JSON of an earlier `version`
    /// is migrated first.
    fn amend(&self, recipe: &mut Map<String, Value>, version: u32) -> Result<(), Problem> {
        let Some((line, json)) = &self.json else { return Ok(()) };
        let changes =
            json.parse::<Value>().map_err(|error| mistake(*line, &format!("starts JSON with a mistake: {error}")))?;
        let Value::Object(mut changes) = changes else {
            return Err(mistake(*line, "starts JSON that is not in braces"));
        };
        if version < VERSION {
            changes.insert("version".to_owned(), version.into());
            changes = migrated(&changes.into()).as_object().cloned().unwrap_or_default();
        }
        recipe.extend(changes);
        recipe.retain(|_, value| !value.is_null());
        Ok(())
    }

    fn step(&self, recipe: &mut Map<String, Value>, version: u32, place_before: &'static str) -> Result<Step, Problem> {
        self.amend(recipe, version)?;
        let within = |problem: Problem| Problem {
            message: format!("In the lesson’s step {}: {}", quoted(self.title), problem.message),
            ..problem
        };
        let place = self.get("Place").map_or(Ok(place_before), |name| {
            let unknown =
                || Problem::unknown_name("bad_lesson", format!("There is no place {}.", quoted(&name)), &name, PLACES);
            PLACES.into_iter().find(|place| place.eq_ignore_ascii_case(&name)).ok_or_else(unknown)
        });
        let paragraph = |(key, text): &(Option<&str>, String)| {
            Some((ROLES.into_iter().chain([Role::Plain]).find(|role| role.label() == *key)?, spans(text)))
        };
        Ok(Step {
            title: self.title.to_owned(),
            recipe: Recipe::try_from(Value::Object(recipe.clone())).map_err(within)?,
            place: place.map_err(within)?,
            tab: self.get("Tab"),
            model: self.get("Model"),
            file: self.get("File"),
            paragraphs: self.entries.iter().filter_map(paragraph).collect(),
        })
    }
}

fn mistake(line: usize, what: &str) -> Problem {
    Problem::new("bad_lesson", format!("Line {line} of the lesson {what}."), "Correct the lesson’s text there.")
}

impl Lesson {
    /// `start` is the recipe that the lesson's own JSON changes, if there is one.
    pub fn read(text: &str, start: Option<&Recipe>) -> Result<Self, Problem> {
        let mut sections = sections(text)?;
        if sections.len() == 1 {
            // With no steps, its text is the one step.
            let (entries, of_lesson) =
                sections[0].entries.drain(..).partition(|it| it.0.is_none_or(|key| !OF_LESSON.contains(&key)));
            sections[0].entries = of_lesson;
            sections.push(Section { title: sections[0].title, line: 1, entries, json: None });
        }
        let (head, mut steps) = (&sections[0], Vec::<Step>::new());
        let stated = head.get("Version").unwrap_or(VERSION.to_string());
        let Some(version) = stated.parse().ok().filter(|version| (1..=VERSION).contains(version)) else {
            let message =
                format!("The lesson has version {}, and this Kernelwood reads version {VERSION}.", quoted(&stated));
            return Err(Problem::new("newer_version", message, UPDATE));
        };
        // A recipe of the lesson's own says its version itself.
        let has_own = |section: &Section| section.json.as_ref().is_some_and(|(_, json)| json.contains("\"version\""));
        let version = if sections.iter().any(has_own) { VERSION } else { version };
        let mut recipe = json!(start).as_object().cloned().unwrap_or_default();
        recipe.extend((!head.title.is_empty()).then(|| ("title".to_owned(), head.title.into())));
        head.amend(&mut recipe, version)?;
        for section in &sections[1..] {
            let step = section.step(&mut recipe, version, steps.last().map_or("Results", |step| step.place))?;
            if steps.first().is_some_and(|first| first.recipe.sources != step.recipe.sources) {
                return Err(mistake(section.line, "starts a step that changes the sources, which all steps share"));
            }
            steps.push(step);
        }
        let names = |list: &str| list.split(',').map(|name| name.trim().to_owned()).collect();
        Ok(Self {
            title: steps[0].recipe.shown_title().to_owned(),
            summary: head.get("Summary").unwrap_or_else(|| head.all(None).collect::<Vec<_>>().join(" ")),
            data: head.get("Data").unwrap_or_default(),
            real: spans(&head.get("Real").unwrap_or_default()),
            needs: head.all(Some("Needs")).map(names).collect(),
            steps,
        })
    }
}

/// The first is the lesson's own, and the others are its steps.
fn sections(text: &str) -> Result<Vec<Section<'_>>, Problem> {
    if text.len() > LONGEST {
        return Err(Problem::new("bad_lesson", "The lesson is longer than 200 KB.", "Cut it into several."));
    }
    let (mut done, mut section, mut goes_on) = (Vec::new(), Section::default(), false);
    let mut lines = (1..).zip(text.trim_start_matches('\u{feff}').lines().map(str::trim));
    while let Some((number, line)) = lines.next() {
        let keys = ROLES.iter().filter_map(|role| role.label()).chain(OF_STEP);
        let mut keys = keys.chain(OF_LESSON.into_iter().filter(|_| done.is_empty()));
        let keyed = keys.find_map(|key| Some((key, line.strip_prefix(key)?.strip_prefix(':')?.trim())));
        let went_on = std::mem::take(&mut goes_on);
        if let Some(title) = line.strip_prefix("## ") {
            done.push(std::mem::replace(&mut section, Section { title, line: number, ..Section::default() }));
            if done.len() > MOST_STEPS {
                return Err(mistake(number, &format!("starts a step beyond the {MOST_STEPS} that a lesson may have")));
            }
        } else if let Some(title) = line.strip_prefix("# ").filter(|_| done.is_empty()) {
            section.title = title;
        } else if line.starts_with("```") {
            let json = lines.by_ref().map(|it| it.1).take_while(|line| !line.starts_with("```")).collect::<Vec<_>>();
            if section.json.replace((number + 1, json.join("\n"))).is_some() {
                return Err(mistake(number, "starts a second block of JSON under one heading"));
            }
        } else if let Some((key, text)) = keyed {
            section.entries.push((Some(key), text.to_owned()));
            goes_on = !OF_STEP.contains(&key) && !["Version", "Data", "Needs"].contains(&key);
        } else if !line.is_empty() {
            match section.entries.last_mut().filter(|_| went_on && !line.starts_with("- ")) {
                Some((_, text)) => text.extend([" ", line]),
                None => section.entries.push((None, line.to_owned())),
            }
            goes_on = true;
        }
    }
    done.push(section);
    Ok(done)
}

#[cfg(test)]
mod tests {
    use kernelwood_schema::{Request, Source};

    use super::*;
    use crate::lesson::facts::Facts;
    use crate::lesson::spans::Span;

    fn read(text: &str) -> Result<Lesson, Problem> {
        Lesson::read(text, Some(&Recipe::new(Source::of_file("a.csv"), "y")))
    }

    #[test]
    fn steps_change_the_recipe_in_turn() {
        let text = "\u{feff}# Rents\r\nWhat flats\r\ncost.\r\n## One\nPlace: data\nLook.\n```json\n{\"seed\": 5}\n```\n\
                    ## Two\nQuestion: Is {best/name}\ngood?\n\nWell?\n```\n{\"features\": [\"x\"]}\n```\n\
                    ## Three\n```\n{\"features\": null}\n```";
        let Lesson { title, summary, steps, .. } = read(text).unwrap();
        assert_eq!((&*title, &*summary), ("Rents", "What flats cost."));
        let gist = |step: &Step| (step.place, step.recipe.seed, step.recipe.features.is_some(), step.trains());
        let expected = [("Data", 5, false, false), ("Data", 5, true, true), ("Data", 5, false, false)];
        assert_eq!(steps.iter().map(gist).collect::<Vec<_>>(), expected);
        let figure = Span::Figure { path: "best/name".to_owned(), is_percent: false };
        assert_eq!(
            steps[1].paragraphs[0],
            (Role::Question, vec![spans("Is ").remove(0), figure, spans(" good?").remove(0)])
        );
        assert_eq!(steps[1].paragraphs[1].0, Role::Plain);
    }

    #[test]
    fn plain_words_are_one_step_and_stay_text() {
        let words = "Try <b>{x}</b> at 2 ** 3, and javascript:alert(1).";
        let Lesson { title, steps, .. } = read(words).unwrap();
        assert_eq!((&*title, steps.len(), steps[0].place), ("a.csv", 1, "Results"));
        assert_eq!(steps[0].paragraphs, [(Role::Plain, vec![Span::Text(words.to_owned())])]);
    }

    #[test]
    fn a_mistake_is_placed() {
        let refusal = |text: &str| read(text).unwrap_err().to_string();
        assert!(refusal("## A\n\n```\n{\"seed\": }\n```").starts_with("Line 4 of the lesson"));
        assert!(refusal("## A\n```\n{\"sead\": 1}\n```").contains("\"seed\""));
        assert!(refusal("## A\nPlace: Reslts").contains("\"Results\""));
        assert!(refusal("## A\n## B\n```\n{\"sources\": [{\"files\": [\"b.csv\"]}]}\n```").starts_with("Line 2"));
        assert_eq!(read("Version: 3\n## A").unwrap_err().code, "newer_version");
        assert!(Lesson::read("Words alone.", None).is_err());
    }

    #[test]
    fn figures_are_asked_for_and_spelt() {
        let step = read("{table/rows} {correlation/x}").unwrap().steps.remove(0);
        let (requests, mut facts) = (step.requests(), Facts::default());
        assert!(matches!(&requests[..], [Request::Inspect { .. }, Request::Correlate { .. }]));
        facts.learn(
            &requests[0],
            json!({"rows": 9568, "columns": [{"name": "x", "mean": 1013.26}, {"name": "y", "mean": null}]}),
        );
        facts.learn(&requests[1], json!([-0.94813]));
        let paths = ["table/rows", "table/columns/#", "table/columns/x/mean", "table/columns/1/name", "correlation/x"];
        assert_eq!(paths.map(|path| facts.text(path, false).unwrap()), ["9,568", "2", "1,013", "y", "−0.948"]);
        assert_eq!(facts.text("correlation/x", true).unwrap(), "−94.8\u{a0}%");
        assert_eq!(
            ["table/columns/y/mean", "table/columns", "rows/test"].map(|path| facts.text(path, false)),
            [None, None, None]
        );
    }
}
