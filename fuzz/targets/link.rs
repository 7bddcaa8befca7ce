//! What a link holds is refused, or else it goes into a new link unchanged.
#![no_main]

use kernelwood_share::link::{Link, pack};

libfuzzer_sys::fuzz_target!(|body: &[u8]| {
    let Ok(link) = Link::read(&pack(body)) else { return };
    if let Ok(fragment) = link.fragment() {
        assert_eq!(Link::read(&fragment), Ok(link));
    }
});
