//! The values that a step's words stand on, and the requests that give them.

use kernelwood_schema::text::{cell_text, count, significant};
use kernelwood_schema::{Kind, Report, Request};
use serde_json::{Map, Value, json};

use super::paths::{CORRELATION, OF_REPORT, PREPARED, TABLE, root};
use super::step::Step;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Facts(Map<String, Value>);

impl Step {
    /// What to ask, beside the run if it [trains](Self::trains).
    pub fn requests(&self) -> Vec<Request> {
        let (recipe, uses) = (&self.recipe, |name: &str| self.paths().any(|path| root(path) == name));
        let columns = self.paths().filter_map(|path| path.strip_prefix("correlation/")).map(str::to_owned).collect();
        let requests = [
            (TABLE, Request::Inspect { source: recipe.main_source().clone() }),
            (PREPARED, Request::Trace { preparation: recipe.preparation() }),
            (
                CORRELATION,
                Request::Correlate { table: recipe.preparation().into(), target: recipe.target.clone(), columns },
            ),
        ];
        requests.into_iter().filter(|(name, _)| uses(name)).map(|(_, request)| request).collect()
    }
}

impl Facts {
    /// `answer` is what the response to one of [`Step::requests`] holds.
    pub fn learn(&mut self, request: &Request, answer: Value) {
        let (name, value) = match request {
            Request::Inspect { .. } => (TABLE, answer),
            Request::Correlate { columns, .. } => (
                CORRELATION,
                columns.iter().zip(0..).map(|(name, place)| (name.clone(), answer[place].clone())).collect(),
            ),
            _ => {
                let (outline, steps) = (&answer["outline"], &answer["effects"]);
                (PREPARED, json!({"rows": outline["rows"], "columns": outline["columns"], "steps": steps}))
            }
        };
        self.0.insert(name.to_owned(), value);
    }

    pub fn learn_report(&mut self, report: &Report) {
        let mut all = json!(report);
        all["best"] = json!(report.ranked().into_iter().find(|model| model.kind != Kind::Baseline));
        self.0.extend(OF_REPORT.map(|name| (name.to_owned(), all[name].take())));
    }

    /// Whether the path's part of the facts has come, whether or not it has a value there.
    pub fn covers(&self, path: &str) -> bool {
        self.0.contains_key(root(path))
    }

    /// A step into a list is an entry's name or else its index, and `#` is the list's length.
    pub fn text(&self, path: &str, is_percent: bool) -> Option<String> {
        let mut value = self.0.get(root(path))?;
        for step in path.split('/').skip(1) {
            value = match value.as_array() {
                Some(list) if step == "#" => return Some(count(list.len())),
                Some(list) => {
                    list.iter().find(|it| it["name"] == step).or_else(|| list.get(step.parse::<usize>().ok()?))?
                }
                None => value.get(step)?,
            };
        }
        Some(match (value.as_f64(), value.as_u64()) {
            (Some(share), _) if is_percent => format!("{:.1}\u{a0}%", 100.0 * share).replace('-', "−"),
            (_, Some(whole)) => count(whole as usize),
            (Some(large), _) if (1e3..1e9).contains(&large) => count(large.round() as usize),
            (Some(number), _) => significant(number, 3).replace('-', "−"),
            _ if value.is_string() || value.is_boolean() => cell_text(value),
            _ => return None,
        })
    }
}
