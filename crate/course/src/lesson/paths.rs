//! The paths, such as `best/test/rmse`, by which a lesson's text names a value.

pub const TABLE: &str = "table";
pub const PREPARED: &str = "prepared";
pub const CORRELATION: &str = "correlation";
pub const OF_REPORT: [&str; 6] = ["best", "classes", "features", "models", "rows", "target"];

pub fn root(path: &str) -> &str {
    path.split('/').next().unwrap_or_default()
}

pub fn is_of_report(path: &str) -> bool {
    OF_REPORT.contains(&root(path))
}

pub fn is_path(path: &str) -> bool {
    is_of_report(path) || [TABLE, PREPARED, CORRELATION].contains(&root(path))
}
