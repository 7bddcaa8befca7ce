//! Passes over every row, which look for a cancel on the way. At tens of millions of rows even filling a list
//! takes longer than a user should wait.

use std::ops::Range;

use crate::host::{Host, MemoryHost};
use crate::{Result, SHORT_TABLES};

/// This many items pass between two looks. The tests' tables are short, and must be cut too.
pub const STRETCH: usize = if SHORT_TABLES { 1 << 10 } else { 1 << 16 };

pub fn in_stretches(len: usize, host: &dyn Host, visit: &mut dyn FnMut(Range<usize>)) -> Result<()> {
    for start in (0..len).step_by(STRETCH) {
        host.check_cancelled()?;
        visit(start..len.min(start.saturating_add(STRETCH)));
    }
    Ok(())
}

pub fn filled<T: Clone>(value: T, len: usize, host: &dyn Host) -> Result<Vec<T>> {
    let mut list = Vec::with_capacity(len);
    in_stretches(len, host, &mut |stretch| list.resize(stretch.end, value.clone()))?;
    Ok(list)
}

/// For work that is known to be short, and can fail only by a cancel.
pub fn unwatched<T>(work: impl FnOnce(&dyn Host) -> Result<T>) -> T {
    work(&MemoryHost::new([])).expect("nothing cancels it")
}

pub trait Watch: Iterator + Sized {
    /// Ends early after a cancel, so the caller must look for one before it trusts the outcome.
    fn until_cancelled(self, host: &dyn Host) -> impl Iterator<Item = Self::Item> {
        let mut passed = 0_usize;
        self.take_while(move |_| {
            passed += 1;
            !(passed.is_multiple_of(STRETCH) && host.is_cancelled())
        })
    }

    fn visit(self, host: &dyn Host, visit: impl FnMut(Self::Item)) -> Result<()> {
        self.until_cancelled(host).for_each(visit);
        host.check_cancelled()
    }

    /// With room for `capacity` items from the start, since a list that doubles wastes memory.
    fn listed(self, capacity: usize, host: &dyn Host) -> Result<Vec<Self::Item>> {
        let mut list = Vec::with_capacity(capacity);
        self.visit(host, |item| list.push(item))?;
        Ok(list)
    }
}

impl<I: Iterator> Watch for I {}
