use serde_json::{Value, json};

use crate::workbench::desk::Desk;

fn table(header: &str, row: impl Fn(usize) -> String) -> String {
    (0..200).fold(format!("{header}\n"), |text, index| format!("{text}{}\n", row(index)))
}

fn steps_for(desk: &Desk, steps: Value) -> Vec<Value> {
    desk.suggestions(steps).iter().map(|suggestion| json!(suggestion.step)).collect()
}

#[test]
fn a_code_is_found_only_far_from_the_other_values() {
    let coded = |code: &str, span: usize| {
        let desk =
            Desk::of(&table("x", |row| if row % 50 == 7 { code.to_owned() } else { (row * 7 % span).to_string() }));
        steps_for(&desk, json!([])).first().map(|step| step["codes"]["x"].to_string())
    };
    for (code, span) in [("9999", 400), ("-999", 400), ("999.9", 50), ("99", 10), ("999", 361), ("-32768", 900)] {
        assert_eq!(coded(code, span), Some(format!("[{code}]")));
    }
    for (honest, span) in [("99", 80), ("999", 900), ("5000", 100), ("9", 3)] {
        assert_eq!(coded(honest, span), None, "{honest}");
    }
    let two = Desk::of(&table("x,y", |row| {
        format!("{},{}", [-999, 9999].get(row).unwrap_or(&(row as i32)), if row == 3 { 999 } else { row % 9 })
    }));
    assert_eq!(steps_for(&two, json!([]))[0], json!({"op": "missing", "codes": {"x": [-999, 9999], "y": [999]}}));
}

#[test]
fn a_few_words_among_numbers_are_found_and_codes_and_names_are_left() {
    let desk = Desk::of(&table("a,b,zip,town,mostly_words", |row| {
        let count = if row % 20 == 3 { "X".to_owned() } else { (row % 7).to_string() };
        let zip = if row == 5 { "abroad".to_owned() } else { format!("{row:05}") };
        format!(
            "{count},{count}{},{zip},town{},{}",
            if row % 20 == 3 { "" } else { ".5" },
            row % 3,
            ["1", "yes", "no"][row % 3]
        )
    }));
    let steps = steps_for(&desk, json!([]));
    assert_eq!(steps, [json!({"op": "missing", "codes": {"a": ["X"], "b": ["X"]}})]);
    assert_eq!(desk.types(desk.preparation(json!(steps))), "integer number text text text");
    assert!(steps_for(&desk, json!(steps)).is_empty());
}

#[test]
fn a_packed_column_is_offered_once_with_the_parts_that_vary() {
    let desk = Desk::of(&table("x,wind,pressure,name", |row| {
        format!("0.5,\"{:03},1,N,{:04}\",{}/{},\"Name{row}, Given\"", row % 36, row % 11, 100 + row % 40, 60 + row % 30)
    }));
    let steps = steps_for(&desk, json!([]));
    let wind = json!({"op": "unpack", "column": "wind", "by": ",", "into": {"wind_1": 0, "wind_4": 3}});
    let pressure = json!({"op": "unpack", "column": "pressure", "by": "/", "into": {"pressure_1": 0, "pressure_2": 1}});
    assert_eq!(steps, [wind.clone(), pressure.clone()]);
    assert_eq!(steps_for(&desk, json!([wind])), [pressure]);
}

#[test]
fn a_join_key_is_found_by_its_values() {
    let readings = table("quality,place,celsius", |row| format!("{},{},{row}.5", row % 3 + 1, row % 40 + 1));
    let stations = (1..50).fold("name,number\n".to_owned(), |text, number| format!("{text}s{number},{number}\n"));
    let desk = Desk::new(&[("readings", &readings), ("stations", &stations), ("unrelated", "k,v\n900,a\n901,b\n")]);
    let steps = steps_for(&desk, json!([]));
    assert_eq!(steps, [json!({"op": "join", "source": "stations", "on": {"place": "number"}})]);
    assert!(steps_for(&desk, json!(steps)).is_empty());
}
