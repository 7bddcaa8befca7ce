//! Predictions in the form of a sample submission, and the ids that are kept.

use serde_json::json;

use crate::{kernelwood, refusal, trained};

#[test]
fn a_submission_has_the_samples_columns_and_its_kind_of_answer() {
    let cases = [
        (["No", "Yes", "Yes"], "PassengerId,y\n7,No\n", "PassengerId,y\n007,No\n8,Yes\n"),
        (["False", "True", "True"], "y,PassengerId\nFalse,7\n", "y,PassengerId\nFalse,007\nTrue,8\n"),
        (["true", "false", "false"], "PassengerId,y\n7,1\n", "PassengerId,y\n007,1\n8,0\n"),
        (["0", "1", "1"], "PassengerId,Label\n7,0\n", "PassengerId,Label\n007,0\n8,1\n"),
        (["0", "1", "1"], "PassengerId,y\n7,0.5\n", "PassengerId,y\n007,0\n8,1\n"),
        (["0", "1", "1"], "passengerid,y\n8,0\n7,0\n", "passengerid,y\n007,0\n8,1\n"),
        (["cat", "dog", "dog"], "ImageId,Label\n1,cat\n2,cat\n", "ImageId,Label\n1,cat\n2,dog\n"),
        (["C", "CL", "D"], "PassengerId,y_D,y_C,y_CL\n7,0,0,0\n", "PassengerId,y_D,y_C,y_CL\n007,0,1,0\n8,1,0,0\n"),
        (["1.5", "2.5", "4"], "PassengerId,y\n7,0\n", "PassengerId,y\n007,1.5\n8,4\n"),
    ];
    for (targets, sample, expected) in cases {
        let rows: String = (0..60).map(|row| format!("{row},{},{}\n", row % 3, targets[row % 3])).collect();
        let (folder, _) =
            trained("submission", &format!("PassengerId,x,y\n{rows}"), json!({"models": [{"kind": "knn"}]}));
        std::fs::write(folder.join("test.csv"), "PassengerId,x\n007,0\n8,2\n").unwrap();
        let command = ["predict", "knn.kwmodel", "test.csv", "--like", "sample.csv"];
        std::fs::write(folder.join("sample.csv"), sample).unwrap();
        assert_eq!(kernelwood(&folder, &command).stdout, expected);
        assert!(
            kernelwood(&folder, &["predict", "knn.kwmodel", "test.csv", "--keep-id"])
                .stdout
                .starts_with("PassengerId,prediction")
        );
        std::fs::write(folder.join("sample.csv"), "PassengerId,low,high\n7,0,0\n").unwrap();
        assert!(refusal(&folder, &command).contains("predicts only"));
    }
}

#[test]
fn a_fraction_in_the_sample_asks_for_probabilities() {
    let rows: String = (0..80).map(|row| format!("{row},{},{}\n", row % 2, usize::from(row % 8 < 2))).collect();
    let (folder, _) = trained("fractions", &format!("id,x,y\n{rows}"), json!({"models": [{"kind": "tree"}]}));
    std::fs::write(folder.join("test.csv"), "id,x\n1,0\n").unwrap();
    for (cell, more, expected) in [
        ("0.5", &[][..], "0.25"),
        ("0", &[], "0"),
        ("0", &["--submit", "probability"], "0.25"),
        ("0.5", &["--submit", "class"], "0"),
    ] {
        std::fs::write(folder.join("sample.csv"), format!("id,y\n1,{cell}\n")).unwrap();
        let outcome =
            kernelwood(&folder, &[&["predict", "tree.kwmodel", "test.csv", "--like", "sample.csv"], more].concat());
        assert_eq!(outcome.stdout, format!("id,y\n1,{expected}\n"));
    }
}
