//! A link as a QR code.

use std::fmt::Write;

use leptos::prelude::*;
use qrcodegen::{QrCode, QrCodeEcc};

/// The blank border that the standard asks for, in modules.
const QUIET: i32 = 4;
const PIXELS_PER_MODULE: i32 = 3;

/// `None` for a text of over 2,953 bytes, which no QR code holds.
pub fn qr_code(text: &str) -> Option<AnyView> {
    let code = QrCode::encode_binary(text.as_bytes(), QrCodeEcc::Low).ok()?;
    let mut dark = String::new();
    for (y, x) in (0..code.size()).flat_map(|y| (0..code.size()).map(move |x| (y, x))) {
        if code.get_module(x, y) {
            _ = write!(dark, "M{} {}h1v1h-1z", x + QUIET, y + QUIET);
        }
    }
    let side = code.size() + 2 * QUIET;
    let picture = view! {
        <svg class="qr" role="img" aria-label="QR code" viewBox=format!("0 0 {side} {side}") width=side * PIXELS_PER_MODULE>
            <path d=dark />
        </svg>
    };
    Some(picture.into_any())
}
