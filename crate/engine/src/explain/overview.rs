//! A model's main explanations at once, for those who don't see the charts.

use kernelwood_schema::{Cell, FeatureEffect, Lines, Share};
use kernelwood_table::{Result, cell_of};

use super::Probe;

const MOST_EFFECTS: usize = 8;

impl Probe<'_> {
    /// Every feature's permutation importance, and the partial dependence on the first few.
    pub fn importance_and_effects(&self) -> Result<(Vec<Share>, Vec<FeatureEffect>)> {
        let part = |share: f64| Self { job: self.job.part(share, 1), ..*self };
        let importance = part(0.5).permutation()?.shares;
        let has_order = |share: &&Share| self.features.iter().any(|it| it.name == share.feature && !it.is_text());
        let effect = |Share { feature, .. }: &Share| {
            let Lines { x, mut lines, .. } =
                part(0.5 / MOST_EFFECTS as f64).dependence(std::slice::from_ref(feature))?;
            let values = match x.levels.is_empty() {
                true => x.values.iter().map(|value| cell_of(x.kind, *value)).collect(),
                false => x.levels.into_iter().map(Cell::from).collect(),
            };
            Ok(FeatureEffect { feature: feature.clone(), values, means: lines.swap_remove(0) })
        };
        let effects = importance.iter().filter(has_order).take(MOST_EFFECTS).map(effect).collect::<Result<_>>()?;
        Ok((importance, effects))
    }
}
