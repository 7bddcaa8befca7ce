//! Which column looks most like a group, and which most like a time.

use kernelwood_learn::dataset::Feature;
use kernelwood_schema::ColumnType;
use kernelwood_schema::text::{counted, has_word, words_of};
use kernelwood_table::Result;
use kernelwood_table::random::Seed;
use kernelwood_table::sort::sort_key;

use crate::check::audit::Audit;
use crate::check::sample::TargetSample;

const GROUP_WORDS: &str = "id subject patient person participant user customer client student speaker player household \
                           school hospital clinic site station store device sensor machine batch session";
/// After another word, as in `age_group`, these name a kind of row.
const KIND_WORDS: &str = "group family cluster";
const CODE_WORDS: &str = "no nr num number code key name";
const TIME_WORDS: &str = "date time timestamp datetime day week month quarter period year yr t";
/// Such a date says something about a row, and not when it was taken.
const ORIGIN_WORDS: &str = "birth birthday birthdate dateofbirth born dob build built blt construction constructed founded established remod remodel \
                            remodeled remodelled renovated renovation manufactured vintage";
/// Before `year`, these do too.
const MAKE_WORDS: &str = "made model";
/// Many rows may share an amount, and are no group for that.
const AMOUNT_WORDS: &str = "value price amount cost income salary wage tax fee rent area size weight sales total";
/// A year is when a row was taken only if its name has no other words than these, or the file is in its order.
const YEAR_WORDS: &str = "year yr of the sold sale sales fiscal financial calendar school academic tax survey data report \
                          reporting reported observation observed obs reference order event crop harvest season";

/// So many values make a group of a column that is named like one, whose rows lie together, or neither.
const FEWEST_NAMED: usize = 5;
const FEWEST_IN_BLOCKS: usize = 12;
const FEWEST_UNNAMED: usize = 40;
const FEWEST_TIMES: usize = 5;
/// A sample of large groups has about this many.
const GROUPS_SAMPLED: f64 = 100.0;

pub struct Suspect<'a> {
    pub column: &'a Feature,
    /// Completes "looks like".
    pub looks: String,
    /// Whether the target itself changes with it. If not, only its relation to the features may.
    pub moves_target: bool,
}

fn is_named(column: &Feature, words: &str) -> bool {
    has_word(&column.name, &words.split(' ').collect::<Vec<_>>())
}

/// `patient`, `store_id` and `Batch No` are, but `patient_age` is not.
fn is_named_as_group(name: &str) -> bool {
    let (mut words, is_among) = (words_of(name), |word: &String, all: &str| all.split(' ').any(|it| it == word));
    words.pop_if(|last| is_among(last, CODE_WORDS));
    words.last().is_some_and(|last| is_among(last, GROUP_WORDS) || (words.len() == 1 && is_among(last, KIND_WORDS)))
}

/// Of the columns of many repeated codes, the one within whose codes the targets are most alike.
pub fn group<'a>(audit: &'a Audit, sample: &TargetSample) -> Result<Option<Suspect<'a>>> {
    let (host, mut best, mut least) = (audit.job.host, None, f64::INFINITY);
    for column in audit.columns.iter().filter(|it| matches!(it.kind(), ColumnType::Text | ColumnType::Integer)) {
        let is_amount = is_named(column, AMOUNT_WORDS);
        let (is_named, is_category) = (is_named_as_group(&column.name), column.level_count().is_some());
        let [mut same, mut different] = sample.along(&column.column, host)?;
        let values = different.count + 1;
        if values < FEWEST_NAMED {
            continue;
        }
        // Small groups of a large table are seldom met twice by chance.
        if (is_named || is_category) && 2 * same.count < values && sample.rows.len() < audit.parts.train.len() {
            [same, different] =
                audit.sample(of_some_groups(audit, column, TargetSample::ROWS)?)?.along(&column.column, host)?;
        }
        // Neighbouring amounts have like targets too. Neighbouring codes don't.
        let beyond_luck = same.mean() * (1.0 + 5.0 / (different.count as f64).sqrt());
        let is_code = is_named || is_category || (!is_amount && different.mean() > beyond_luck.max(0.6));
        let is_in_blocks = || in_file_order(audit, column).chunk_by(|a, b| a == b).count() <= values + values / 4;
        let has_enough = is_named || values >= FEWEST_UNNAMED || (values >= FEWEST_IN_BLOCKS && is_in_blocks());
        if is_code
            && same.are_alike()
            && 2 * same.count >= different.count
            && same.mean() < least
            && has_enough
            && !is_time(audit, column)
        {
            (best, least) = (Some(column), same.mean());
        }
    }
    let Some(column) = best else { return Ok(None) };
    let looks = format!("{} of rows with like targets", counted(group_count(audit, column)?, "group"));
    Ok(Some(Suspect { column, looks, moves_target: true }))
}

/// Of the times, the one along which the target changes most smoothly.
pub fn time<'a>(audit: &'a Audit, sample: &TargetSample) -> Result<Option<Suspect<'a>>> {
    let (mut best, mut least) = (None, f64::INFINITY);
    for column in audit.columns.iter().filter(|column| is_time(audit, column)) {
        let [same, different] = sample.along(&column.column, audit.job.host)?;
        // One with missing values can't be split by, so any other comes first.
        let roughness = same.plus(different).mean() + if column.column.missing() > 0 { 10.0 } else { 0.0 };
        if different.count + 1 >= FEWEST_TIMES && roughness < least {
            (best, least) = (Some(column), roughness);
        }
    }
    let Some(column) = best else { return Ok(None) };
    let moves_target = sample.drifts_along(&column.column, audit.job.host)?;
    Ok(Some(Suspect { column, looks: "a time".to_owned(), moves_target }))
}

/// A number with such a name may be a duration, unless it is a year or a timestamp, or the file is in its order.
fn is_time(audit: &Audit, column: &Feature) -> bool {
    match column.kind() {
        _ if is_named(column, ORIGIN_WORDS) || column.column.missing() == column.column.len() => false,
        ColumnType::Date | ColumnType::Datetime => true,
        ColumnType::Time | ColumnType::Boolean => false,
        _ if !is_named(column, TIME_WORDS) || is_named(column, MAKE_WORDS) => false,
        ColumnType::Text => column.spell(0.0).bytes().take_while(u8::is_ascii_digit).count() >= 4,
        ColumnType::Integer | ColumnType::Number => {
            let keys = in_file_order(audit, column);
            let are_within = |from: f64, to: f64| keys.iter().all(|key| (sort_key(from)..sort_key(to)).contains(key));
            let is_plain = words_of(&column.name).iter().all(|word| YEAR_WORDS.split(' ').any(|known| known == word));
            let is_year = is_plain && are_within(1800.0, 2200.0);
            is_year || are_within(1.8e7, 2.2e7) || are_within(1e8, f64::MAX) || keys.is_sorted()
        }
    }
}

/// The sort keys of the values of some training rows.
fn in_file_order(audit: &Audit, column: &Feature) -> Vec<u64> {
    let values = column.column.values(&audit.draws().spread(&audit.parts.train, TargetSample::ROWS));
    values.into_iter().filter(|value| !value.is_nan()).map(sort_key).collect()
}

fn group_count(audit: &Audit, column: &Feature) -> Result<usize> {
    column.level_count().map_or_else(|| column.column.try_distinct(audit.job.host), Ok)
}

/// About `wanted` training rows, from groups that are drawn whole as far as they fit.
pub fn of_some_groups(audit: &Audit, column: &Feature, wanted: usize) -> Result<Vec<u32>> {
    let (train, mut rows) = (&audit.parts.train, Vec::new());
    let of_rows = wanted as f64 / train.len() as f64;
    let of_groups = of_rows.max(GROUPS_SAMPLED / group_count(audit, column)? as f64);
    let (last, mut draws) = ((of_groups * u64::MAX as f64) as u64, audit.draws());
    // Large groups are thinned on the way, so that the list stays short.
    let thinning = (of_groups.min(1.0) / of_rows / 2.0).max(1.0) as usize;
    column.column.visit_rows(train, audit.job.host, &mut |first, values| {
        for (value, row) in values.iter().zip(&train[first..]) {
            if Seed::mixed(sort_key(*value) ^ audit.recipe.seed as u64) <= last && draws.below(thinning) == 0 {
                rows.push(*row);
            }
        }
    })?;
    Ok(draws.spread(&rows, wanted))
}
