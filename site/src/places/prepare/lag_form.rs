//! The form of a `lag` step.

use kernelwood_schema::{ColumnHead, ColumnType};
use leptos::prelude::*;

use super::controls::{Slot, check, field, names_of, select_field};
use crate::state::Editor;
use crate::state::steps::draft::Draft;
use crate::ui::ColumnsField;

const SPANS: [[&str; 3]; 4] = [
    ["Horizon", "How many periods ahead to forecast. No later value is used.", "1"],
    ["Lags", "How many periods back, such as 1, 7. Or none.", "Automatic"],
    ["Rolling means", "Of how many periods each, such as 7, 28. Or none.", "Automatic"],
    ["Season", "After how many periods the series repeats.", "Automatic"],
];

pub fn fields(draft: RwSignal<Draft>, columns: Memo<Vec<ColumnHead>>) -> AnyView {
    let (editor, names) = (expect_context::<Editor>(), names_of(columns));
    let those = move |suits: fn(ColumnType) -> bool| {
        names_of(Memo::new(move |_| columns.read().iter().filter(|column| suits(column.kind)).cloned().collect()))
    };
    let (numbers, times) = (
        those(|kind| kind.is_numeric() || kind == ColumnType::Boolean),
        those(|kind| kind.is_numeric() || kind.is_moment()),
    );
    // A forecast lags its target, by the table's dates.
    Effect::new(move || {
        let target = Some(untrack(|| editor.recipe()).target.clone()).filter(|target| numbers.read().contains(target));
        let time = columns
            .read()
            .iter()
            .find(|it| matches!(it.kind, ColumnType::Date | ColumnType::Datetime))
            .map(|it| it.name.clone());
        if draft.with_untracked(|draft| draft.column.is_empty() && draft.text.is_empty()) {
            draft.update(|draft| (draft.column, draft.text) = (target.unwrap_or_default(), time.unwrap_or_default()));
        }
    });
    let column = Slot::new(move || draft.read().column.clone(), move |name| draft.write().column = name);
    let span = move |(place, [label, hint, placeholder]): (usize, [&'static str; 3])| {
        let slot = Slot::new(move || draft.read().spans[place].clone(), move |text| draft.write().spans[place] = text);
        field(label, hint, |id| slot.input(Some(id), None, placeholder))
    };
    let is_stated = Memo::new(move |_| draft.read().flag);
    let series = move || view! { <ColumnsField chosen=Signal::derive(move || draft.read().columns.clone()) on_change=move |all| draft.write().columns = all names /> };
    view! {
        {select_field("Column", "With the target, a random split becomes one by time.", column, numbers)}
        {select_field("Time", "Dates, or a number that counts the periods.", Slot::text(draft), times)}
        {SPANS.into_iter().enumerate().map(span).collect_view()}
        {check("Choose the columns that tell series apart", is_stated.into(), move |is_on| draft.write().flag = is_on)}
        {move || is_stated.get().then(series)}
    }
    .into_any()
}
