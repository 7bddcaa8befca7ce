//! Dates, categories of many levels and free text, with default settings.

use serde_json::{Value, json};

use crate::{folder_with, json_of, predicted};

fn scramble(row: usize, salt: usize) -> usize {
    ((row * 7919 + salt * 104_729) % 99_991).pow(2) % 99_991
}

fn notices_of(report: &Value, code: &str) -> Vec<String> {
    let all = report["notices"].as_array().unwrap().iter().filter(|notice| notice["code"] == code);
    all.map(|notice| notice["message"].as_str().unwrap().to_owned()).collect()
}

/// Messages of common words, and in each class one of its own.
fn messages(common: &[&str], telling: [&str; 2], space: &str) -> String {
    let line = |row: usize| {
        let mut words: Vec<&str> = (0..7).map(|place| common[scramble(row, place) % common.len()]).collect();
        words.insert(scramble(row, 9) % 7, telling[row % 2]);
        format!("{},{}\n", words.join(space), ["ham", "spam"][row % 2])
    };
    format!("message,label\n{}", (0..300).map(line).collect::<String>())
}

#[test]
fn messages_and_labels_train_in_any_script_and_the_model_file_holds_no_message() {
    let scripts: [(&[&str], [&str; 2], &str); 3] = [
        (&["the", "a", "for", "you", "now", "call", "me", "today"], ["dinner", "prize"], " "),
        (&["и", "вы", "для", "мне", "это", "сегодня", "там"], ["ужин", "приз"], " "),
        (&["我们", "今天", "你", "的", "现在", "电话", "请"], ["晚饭", "奖"], ""),
    ];
    for (place, (common, telling, space)) in scripts.into_iter().enumerate() {
        let table = messages(common, telling, space);
        let new = format!("message,id\n{}{space}{},1\n{},2\n,3\n", common[0], telling[1].to_uppercase(), telling[0]);
        let folder = folder_with(&format!("text {place}"), &[("t.csv", table.as_bytes()), ("new.csv", new.as_bytes())]);
        let report = json_of(&folder, &["train", "t.csv", "--target", "label", "--save", "."]);
        for model in &report["models"].as_array().unwrap()[1..] {
            assert_eq!(model["test"]["accuracy"], 1.0, "{}", model["name"]);
            let words = model["words"][0]["words"].as_array().unwrap();
            assert_eq!(words.iter().find(|word| word["weight"].as_f64() > Some(0.0)).unwrap()["name"], telling[1]);

            let file = format!("{}.kwmodel", model["name"].as_str().unwrap());
            let lines = predicted(&folder, &[&file, "new.csv"]);
            assert_eq!((&*lines[1][0], &*lines[2][0], lines.len()), ("spam", "ham", 4));
            let bytes = std::fs::read(folder.join(file)).unwrap();
            assert!(!String::from_utf8_lossy(&bytes).contains(telling[1]));
        }
    }
}

#[test]
fn names_and_codes_are_not_taken_for_text_unless_the_recipe_says_so() {
    let line = |row: usize| {
        let name = |salt: usize| ["Anna", "Bo", "Carl", "Dina", "Eva", "Finn", "Gus"][scramble(row, salt) % 7];
        format!(
            "\"{}son, Mr. {} {}\",AB-{}-x{row},{},{}\n",
            name(1),
            name(2),
            name(3),
            scramble(row, 4),
            row % 9,
            row % 9
        )
    };
    let table = format!("passenger,ticket,x,y\n{}", (0..100).map(line).collect::<String>());
    let recipe =
        json!({"version": 2, "sources": [{"files": ["t.csv"]}], "target": "y", "text": ["passenger"]}).to_string();
    let folder = folder_with("names", &[("t.csv", table.as_bytes()), ("r.json", recipe.as_bytes())]);
    assert_eq!(json_of(&folder, &["train", "t.csv", "--target", "y"])["features"], json!(["x"]));
    let report = json_of(&folder, &["run", "r.json"]);
    assert_eq!((&report["features"], notices_of(&report, "tf_idf").len()), (&json!(["passenger", "x"]), 1));
}

/// Without cross-fitting, each row's own target would be in its level's mean, and the trees would lean on that.
#[test]
fn rare_levels_and_texts_of_noise_cost_little_and_out_of_bag_scores_stay_honest() {
    let line = |row: usize| {
        let (x, noise) = (scramble(row, 1) % 100, scramble(row, 2) % 100);
        let words: Vec<String> = (3..9)
            .map(|salt| {
                ["", "un", "re"][salt % 3].to_owned()
                    + &"abcdefghijklmnopqrstuvwxyz"[scramble(row, salt) % 20..][..1 + scramble(row, salt + 9) % 6]
            })
            .collect();
        format!("{x},c{},{},{}\n", scramble(row, 20) % 400, words.join(" "), x + noise)
    };
    let table = format!("x,code,remark,y\n{}", (0..1200).map(line).collect::<String>());
    let report = json_of(&folder_with("noise", &[("t.csv", table.as_bytes())]), &["train", "t.csv", "--target", "y"]);
    assert_eq!((notices_of(&report, "target_means").len(), notices_of(&report, "tf_idf").len()), (1, 1));
    let forest = &report["models"][2];
    // The noise alone has a deviation of 29, and the target one of 41.
    for score in [
        &forest["oob"]["rmse"],
        &forest["cv"]["mean"],
        &report["models"][1]["cv"]["mean"],
        &report["models"][3]["cv"]["mean"],
    ] {
        assert!((27.0..33.0).contains(&score.as_f64().unwrap()), "{score}");
    }
}

#[test]
fn a_timestamp_gives_its_hour_and_weekday_to_every_default_model_and_to_new_rows() {
    // 2024 starts on a Monday.
    let line = |hour: usize| {
        let y = 10 * usize::from(hour / 24 % 7 >= 5) + 3 * usize::from((8..17).contains(&(hour % 24)));
        format!("2024-01-{:02} {:02}:00,{y}\n", 1 + hour / 24, hour % 24)
    };
    let table = format!("at,y\n{}", (0..24 * 28).map(line).collect::<String>());
    let new = b"at\n2024-01-27 12:30\n2024-01-24 03:30\n";
    let folder = folder_with("hours", &[("t.csv", table.as_bytes()), ("new.csv", new)]);
    let report = json_of(&folder, &["train", "t.csv", "--target", "y", "--save", "."]);
    assert_eq!(
        notices_of(&report, "date_parts")[0],
        r#"In "linear", "forest" and "boosting": "at" also gives its hour and weekday."#
    );
    assert!(report["models"][1]["coefficients"]["at (weekday)=6"].is_number(), "{}", report["models"][1]);
    for name in ["linear", "forest", "boosting"] {
        let lines = predicted(&folder, &[&format!("{name}.kwmodel"), "new.csv"]);
        let [weekend, night] = [1, 2].map(|row| lines[row][0].parse::<f64>().unwrap());
        assert!((weekend - 13.0).abs() < 1.0 && night.abs() < 1.0, "{name}: {lines:?}");
    }
}

#[test]
fn a_clock_at_24_is_in_the_first_hour() {
    let line =
        |row: usize| format!("{:02}:{:02}:00,{}\n", row % 24, row / 24, 10 * usize::from(row.is_multiple_of(24)));
    let table = format!("at,y\n{}", (0..24 * 40).map(line).collect::<String>());
    let folder = folder_with("midnight", &[("t.csv", table.as_bytes()), ("new.csv", b"at\n24:00:00\n")]);
    json_of(&folder, &["train", "t.csv", "--target", "y", "--save", "."]);
    let lines = predicted(&folder, &["linear.kwmodel", "new.csv"]);
    assert!((lines[1][0].parse::<f64>().unwrap() - 10.0).abs() < 1.0, "{lines:?}");
}
