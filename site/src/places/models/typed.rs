//! From what is typed in a field to a recipe's values, and back. An error is the line shown under the field.

use kernelwood_charts::text::number::typed_count;
use kernelwood_charts::text::scores::param_text;
use kernelwood_schema::text::{exact, quoted};
use kernelwood_schema::{Domain, json_number};
use serde_json::Value;

pub fn value_text(value: &Value) -> String {
    match value {
        Value::Null => "none".to_owned(),
        Value::String(word) => word.clone(),
        Value::Array(_) => param_text(value),
        other => other.as_f64().map_or_else(|| other.to_string(), exact),
    }
}

fn entries(text: &str) -> Result<Vec<&str>, String> {
    let entries: Vec<_> = text.split([',', ';', ' ', '\t', '[', ']']).filter(|entry| !entry.is_empty()).collect();
    // "0,05" and "1,000" would quietly become two values.
    let is_torn = |entry: &&str| matches!(entry.as_bytes(), [b'0', b'0'..=b'9', ..]);
    if entries.iter().skip(1).any(is_torn) {
        return Err("A comma or space starts a new value. Write 0.05 or 1000.".to_owned());
    }
    Ok(entries)
}

fn number(text: &str) -> Option<f64> {
    text.trim().replace('−', "-").parse().ok().filter(|number: &f64| number.is_finite())
}

/// Adds the typed values to `kept`, without repeats.
pub fn param_values(domain: Domain, text: &str, mut kept: Vec<Value>) -> Result<Vec<Value>, String> {
    let is_digits = |part: &str| part.parse::<u64>().is_ok();
    let has_fractions = matches!(
        domain.of_numbers(),
        Domain::Penalty | Domain::Share | Domain::Rate | Domain::Size | Domain::SizeLimit | Domain::Period
    );
    let has_decimal_comma = |word: &str| {
        word.trim_matches([',', '[', ']'])
            .split_once(',')
            .is_some_and(|(whole, rest)| is_digits(whole) && is_digits(rest))
    };
    if has_fractions && text.split([' ', ';']).any(has_decimal_comma) {
        return Err("For a fraction use a point, as in 0.1. For two values add a space, as in 0, 1.".to_owned());
    }
    for part in text.split(';').flat_map(|part| part.split(", ")).chain(text.split(' ')) {
        let part = part.trim_matches([' ', ',', '[', ']']);
        if let Some((thousands, rest)) = part.split_once([',', ' '])
            && typed_count(part).is_some()
            && rest.len() == 3
            && !rest.starts_with('0')
        {
            return Err(format!("For one value write {thousands}{rest}. For two, write {thousands}, {rest}."));
        }
    }
    for entry in entries(text)? {
        let value = match entry.trim_matches(['"', '\'']).to_lowercase().as_str() {
            "none" if domain == Domain::Layers => Value::Array(Vec::new()),
            // A comma already parts the values of a grid.
            widths if domain == Domain::Layers => {
                widths.split(['×', 'x', '*', '-']).map(|it| number(it).map(json_number)).collect()
            }
            "none" | "null" => Value::Null,
            word => number(word).map_or_else(|| word.into(), json_number),
        };
        let wanted = match domain {
            Domain::Layers => "widths with x between them, such as 64x32".to_owned(),
            _ => domain.description().replace("null", "\"none\""),
        };
        let refusal = || format!("Not {}. Make it {wanted}.", quoted(entry));
        let value = domain.admit(&value).ok_or_else(refusal)?;
        if !kept.contains(&value) {
            kept.push(value);
        }
    }
    Ok(kept)
}

pub fn whole(text: &str, least: i64, most: i64) -> Result<i64, String> {
    let whole = text.trim().replace('−', "-").parse().ok().filter(|whole| (least..=most).contains(whole));
    whole.ok_or_else(|| format!("Make it a whole number from {least} to {most}."))
}

/// `20`, `20 %` and `0.2` are all a fifth.
pub fn share(text: &str) -> Result<f64, String> {
    let digits = text.trim().trim_end_matches('%').trim().replace(',', ".");
    let share = number(&digits).and_then(|given| {
        // Moving the point in the text gives 0.333 for 33.3, which dividing does not.
        if text.contains('%') || given >= 1.0 { number(&format!("{given}e-2")) } else { Some(given) }
    });
    share.filter(|share| (0.0..1.0).contains(share)).ok_or_else(|| "Make it from 0 to below 100 %.".to_owned())
}

pub fn share_text(share: f64) -> String {
    format!("{} %", exact(number(&format!("{share}e2")).unwrap_or_default()))
}

pub fn weights(text: &str) -> Result<Vec<f64>, String> {
    let weight = |entry| number(entry).filter(|weight| *weight > 0.0 && *weight < 1e300);
    let weights: Option<Vec<f64>> = entries(text)?.into_iter().map(weight).collect();
    weights.filter(|weights| weights.len() > 1).ok_or_else(|| "Give two or more above 0, such as 0.8, 0.2.".to_owned())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn values(domain: Domain, text: &str) -> Result<Value, String> {
        param_values(domain, text, Vec::new()).map(Value::Array)
    }

    #[test]
    fn several_values_make_a_list() {
        assert_eq!(values(Domain::Limit { least: 0, most: 9 }, "[2,3.0; 2 None]"), Ok(json!([2, 3, null])));
        assert_eq!(values(Domain::Penalty, "0.01,1e-3 0"), Ok(json!([0.01, 0.001, 0])));
        assert_eq!(values(Domain::FeatureCount, "\"auto\", 3"), Ok(json!(["auto", 3])));
        assert_eq!(values(Domain::Share, "0, 1"), Ok(json!([0, 1])));
        assert_eq!(values(Domain::Rate, " "), Ok(json!([])));
    }

    #[test]
    fn a_value_outside_the_domain_is_named() {
        assert_eq!(values(Domain::Share, "0.5, 2").unwrap_err(), "Not \"2\". Make it a number from 0 to 1.");
        for text in ["inf", "NaN", "none", "-1", "0,05", "1,000", "0,1", "2,5", "0,1 0,5", "0,1; 0,5", "[0,1, 0,5]"] {
            assert!(values(Domain::Penalty, text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_thousands_comma_is_not_taken_for_two_values() {
        let trees = Domain::Limit { least: 0, most: 9999 };
        for text in ["1,500", "1 500", "50, 1,500", "50 1,500", "[1,500; 20]"] {
            assert!(values(trees, text).unwrap_err().contains("write 1500"), "{text}");
        }
        assert_eq!(values(trees, "50, 100, 1500"), Ok(json!([50, 100, 1500])));
    }

    #[test]
    fn shares_read_back_as_typed() {
        assert_eq!(
            ["20", "20 %", "0.2", "0,2", "0.5%", "33.3"].map(|text| share(text).unwrap()),
            [0.2, 0.2, 0.2, 0.2, 0.005, 0.333]
        );
        assert_eq!([0.07, 0.333, 0.0].map(share_text), ["7 %", "33.3 %", "0 %"]);
        assert!(["100", "-5", "", "half"].iter().all(|text| share(text).is_err()));
    }

    #[test]
    fn weights_are_two_or_more_above_zero() {
        assert_eq!(weights("[0.2, 0.8]"), Ok(vec![0.2, 0.8]));
        assert!(["1", "1, 0", "1, x"].iter().all(|text| weights(text).is_err()));
    }
}
