use super::*;

/// Independent rows of many shapes, with the kinds of column that could be mistaken for a leak, a group or a time.
fn clean(seed: usize) -> Desk {
    let mut shape = Dice::new(1000 + seed);
    let (rows, noise, levels) = (60 + shape.below(900), 0.2 + 2.0 * shape.uniform(), 2 + shape.below(30));
    let (weights, effects): ([f64; 4], [f64; 32]) = (shape.normals(), shape.normals());
    table("id,a,skewed,patient_age,product_group,store_id,date,cook_time,flag,y", rows, seed, |row, dice| {
        let ([a, skewed, error], age, colour) = (dice.normals(), 18 + dice.below(60), dice.below(levels));
        let (store, month, day, time) = (dice.below(25), 1 + dice.below(12), 1 + dice.below(28), dice.below(90));
        let parts = [2.0 * a, skewed, age as f64 / 15.0, time as f64 / 25.0];
        let y = parts.iter().zip(weights).map(|(part, weight)| part * weight).sum::<f64>()
            + effects[colour]
            + noise * error;
        let middle = 3.2 * weights[2] + 1.8 * weights[3];
        let y = match seed % 4 {
            0 => (y > middle).to_string(),
            1 => ["low", "middle", "high"][usize::from(y > middle - 1.0) + usize::from(y > middle + 1.0)].to_owned(),
            2 => format!("{:.3}", (y / 3.0).exp()),
            _ => format!("{y:.1}"),
        };
        format!(
            "{row},{a:.3},{:.2},{age},c{colour},{store},2024-{month:02}-{day:02},{time},{},{y}",
            skewed.exp(),
            row % 2
        )
    })
}

#[test]
fn clean_tables_seldom_raise_an_alarm() {
    let structural = [Concern::Leakage, Concern::GroupColumn, Concern::TimeColumn, Concern::SameRows];
    let alarms = |seed: usize| {
        let desk = clean(seed);
        let models = json!([{"kind": "linear"}, {"kind": "forest", "params": {"trees": 15}}]);
        let mut checks = desk.run(&desk.recipe(json!({"models": models, "folds": {"kind": "none"}}))).checks;
        checks.retain(|check| check.finding == Finding::Fired && structural.contains(&check.code));
        (!checks.is_empty()).then_some((seed, checks))
    };
    let alarmed: Vec<_> = (0..100).filter_map(alarms).collect();
    eprintln!("{} of 100 clean tables raise an alarm: {alarmed:?}", alarmed.len());
    assert!(alarmed.len() < 5);
}
