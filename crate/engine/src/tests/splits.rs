use kernelwood_schema::{Query, Recipe, TableRef};
use serde_json::{Value, json};

use crate::workbench::desk::Desk;

fn test_ids(desk: &Desk, split: &Value, steps: Value, split_after: Option<usize>) -> Vec<u64> {
    let mut recipe = Recipe::try_from(json!({
        "version": 2, "sources": desk.sources, "steps": steps, "target": "y", "features": ["x"],
        "split": split, "folds": {"kind": "none"}, "models": [{"kind": "tree"}],
    }))
    .unwrap();
    recipe.split_after = split_after;
    let sql = "SELECT id FROM predictions WHERE part = 'test' ORDER BY id".to_owned();
    let query = Query { sql, preparation: recipe.preparation(), run: Some(recipe), attempt: 0 };
    desk.rows(TableRef::Query(Box::new(query))).iter().map(|row| row[0].as_u64().unwrap()).collect()
}

#[test]
fn rows_stay_on_their_side_through_steps_after_the_split() {
    let lines: String = (0..120).map(|row| format!("{row},{},{}.5\n", row % 7, row * row % 17)).collect();
    let desk = Desk::of(&format!("id,x,y\n{lines}"));
    let first = json!({"op": "filter", "sql": "id >= 10"});
    let all = json!([first, {"op": "filter", "sql": "id % 3 <> 0"}, {"op": "derive", "name": "z", "sql": "-id"}]);
    for split in [json!({"kind": "random"}), json!({"kind": "spark", "weights": [0.7, 0.3]})] {
        let mut remaining = test_ids(&desk, &split, json!([first]), None);
        remaining.retain(|id| id % 3 != 0);
        assert!(remaining.len() > 5);
        assert_eq!(test_ids(&desk, &split, all.clone(), Some(1)), remaining, "{split}");
        assert_ne!(test_ids(&desk, &split, all.clone(), None), remaining, "{split}");
    }
}
