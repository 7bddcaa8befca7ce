//! Whether a model suits the table and the task, as far as that can be told before any row is seen.

use kernelwood_frame::Frame;
use kernelwood_schema::text::quoted;
use kernelwood_schema::{
    ClassWeight, Kind, Member, ModelSpec, Params, Problem, RegressionLoss, TargetScale, Task, param,
};
use kernelwood_table::Result;

use crate::kernel::check_terms;
use crate::learner;

/// Refuses a model that the table, or this many numeric features, rule out at some point of its grid.
pub fn check_model(spec: &ModelSpec, table: &Frame, task: Task, numbers: usize) -> Result<()> {
    let of_model =
        |problem: Problem| Problem { message: format!("In {}: {}", quoted(&spec.name), problem.message), ..problem };
    let check = |params: &Params| {
        check_terms(&params.terms().unwrap_or_default(), params.is_on(&param::PAST_ONLY), table)?;
        check_task(spec.kind, params, task)?;
        learner(spec.kind).check(numbers, params)?;
        params.read::<Vec<Member>>(&param::MEMBERS).iter().flatten().try_for_each(|member| {
            check_task(member.kind, &member.all_params(), task)?;
            learner(member.kind).check(numbers, &member.all_params())
        })
    };
    spec.grid_params().iter().try_for_each(check).map_err(of_model)
}

fn check_task(kind: Kind, params: &Params, task: Task) -> Result<()> {
    let (message, remedy) = match task {
        _ if !kind.suits(task) => (
            "This kind of model needs classes, and the target is predicted as a number.",
            "Remove the model, or set the task to classification.",
        ),
        Task::Regression if params.read(&param::CLASS_WEIGHT) == Some(ClassWeight::Balanced) => (
            "class_weight needs classes, and the target is predicted as a number.",
            "Remove it, or set the task to classification.",
        ),
        Task::Classification if params.target_scale() != TargetScale::None => {
            ("target_scale is for regression, and the target has classes.", "Set it to \"none\".")
        }
        Task::Classification
            if params.read(&param::LOSS).is_some_and(|loss: RegressionLoss| loss != RegressionLoss::Squared) =>
        {
            ("That loss is for regression, and the target has classes.", "Remove it.")
        }
        Task::Classification if params.is_on(&param::SPARK_STYLE) => {
            ("spark_style is for regression, and the target has classes.", "Turn it off.")
        }
        _ => return Ok(()),
    };
    Err(Problem::new("param_of_other_task", message, remedy))
}
