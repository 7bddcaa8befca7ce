//! What a step hands back: the new frame, and what it did.

use kernelwood_schema::{LagPlan, Notice};

use crate::frame::{Field, Frame};

pub struct Outcome {
    pub frame: Frame,
    pub touched: Vec<String>,
    pub cells: Option<usize>,
    pub notices: Vec<Notice>,
    pub reads: Vec<String>,
    pub upgraded_sql: Option<String>,
    pub lag: Option<LagPlan>,
}

impl From<Frame> for Outcome {
    fn from(frame: Frame) -> Self {
        Self {
            frame,
            touched: Vec::new(),
            cells: None,
            notices: Vec::new(),
            reads: Vec::new(),
            upgraded_sql: None,
            lag: None,
        }
    }
}

impl Outcome {
    pub fn adding(frame: &Frame, fields: Vec<Field>) -> Self {
        Self { touched: fields.iter().map(|field| field.name.clone()).collect(), ..frame.with(fields).into() }
    }
}
