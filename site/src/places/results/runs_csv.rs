//! All runs as one table to download.

use kernelwood_charts::Csv;
use kernelwood_schema::{Errors, Metrics};

use super::validation_text::{folds_text, split_text};
use crate::state::Run;

/// A line for each model of each run.
pub fn runs_csv(runs: &[Run]) -> Csv {
    let header = "run,target,split,folds,seed,model,kind,features,params,metric,cv_mean,cv_sd,\
                  train_rmse,test_rmse,test_mae,test_r2,fit_seconds,run_seconds,\
                  train_accuracy,test_accuracy,test_balanced_accuracy,test_f1,test_auc,test_log_loss";
    let mut csv = Csv::new(header.split(','));
    for Run { number, recipe, report, .. } in runs {
        for model in &report.models {
            let run = [
                number.to_string(),
                report.target.clone(),
                split_text(&recipe.split),
                folds_text(&recipe.folds),
                recipe.seed.to_string(),
            ];
            let json = [serde_json::to_string(&model.features), serde_json::to_string(&model.params)]
                .map(Result::unwrap_or_default);
            let names = [model.name.clone(), model.kind.name().to_owned()]
                .into_iter()
                .chain(json)
                .chain([report.metric.name().to_owned()]);
            let (cv, test) =
                (model.cv.as_ref(), |part: fn(Errors) -> Option<f64>| part(model.test.as_ref()?.errors()?));
            let classes = model.test.as_ref().and_then(Metrics::of_classes);
            let scores = [
                cv.and_then(|cv| cv.mean),
                cv.and_then(|cv| cv.sd),
                model.train.as_ref().and_then(|train| train.errors()?.rmse),
                test(|test| test.rmse),
                test(|test| test.mae),
                test(|test| test.r2),
                Some(model.fit_seconds),
                Some(report.seconds),
                model.train.as_ref().and_then(|train| train.of_classes()?.accuracy),
                classes.and_then(|test| test.accuracy),
                classes.and_then(|test| test.balanced_accuracy),
                classes.and_then(|test| test.f1),
                classes.and_then(|test| test.auc),
                classes.and_then(|test| test.log_loss),
            ];
            csv.push(run.into_iter().chain(names).chain(scores.map(Csv::number)));
        }
    }
    csv
}
