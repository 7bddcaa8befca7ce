//! The frame of a model file: signature, version, the two parts' lengths, the parts, and a checksum of all that.
//! Numbers are little-endian.

use kernelwood_schema::text::bytes;
use kernelwood_schema::{MODEL_FILE_VERSION, MODEL_SIGNATURE, Problem};
use kernelwood_table::memory::MORE_MEMORY;
use kernelwood_table::{File, Result};
use xxhash_rust::xxh3::xxh3_64;

const LEAD_BYTES: usize = MODEL_SIGNATURE.len() + 4 + 8 + 8;
const CHECKSUM_BYTES: usize = 8;
const ANOTHER_COPY: &str = "Get another copy, or train and save the model again.";

pub fn frame(header: &[u8], model: &[u8]) -> Vec<u8> {
    let [of_header, of_model] = [header, model].map(|part| (part.len() as u64).to_le_bytes());
    let mut all = Vec::with_capacity(LEAD_BYTES + header.len() + model.len() + CHECKSUM_BYTES);
    for part in [&MODEL_SIGNATURE[..], &MODEL_FILE_VERSION.to_le_bytes(), &of_header, &of_model, header, model] {
        all.extend_from_slice(part);
    }
    all.extend(xxh3_64(&all).to_le_bytes());
    all
}

/// A file whose frame is sound.
pub struct Framed {
    pub version: u32,
    bytes: Vec<u8>,
    header_bytes: usize,
}

impl Framed {
    /// It is refused if it is larger than `room`.
    pub fn read(file: &dyn File, room: usize) -> Result<Self> {
        let (name, size) = (file.name(), file.size());
        let mut lead = [0; LEAD_BYTES];
        let present = size.min(LEAD_BYTES as u64) as usize;
        file.read_at(0, &mut lead[..present])?;
        if size == 0 || !lead.iter().zip(MODEL_SIGNATURE).take(present).all(|(found, expected)| *found == expected) {
            let remedy = "Choose a .kwmodel file, as Save model or kernelwood run --save writes it.";
            return Err(Problem::new("not_a_model", format!("{name} is not a Kernelwood model file."), remedy));
        }
        let number = |at: usize, len: usize| {
            lead[MODEL_SIGNATURE.len() + at..][..len]
                .iter()
                .rev()
                .fold(0, |number, byte| number << 8 | u64::from(*byte))
        };
        let (version, header_bytes) = (number(0, 4), number(4, 8));
        if version > MODEL_FILE_VERSION.into() {
            let message = format!(
                "{name} is a model file of version {version}, and this Kernelwood opens those up to {MODEL_FILE_VERSION}."
            );
            return Err(Problem::new("newer_model", message, "Open it with a newer Kernelwood."));
        }
        let expected = header_bytes.saturating_add(number(12, 8)).saturating_add((LEAD_BYTES + CHECKSUM_BYTES) as u64);
        if size < expected {
            let message = format!("{name} is cut off or altered: it ends after {}, sooner than it says.", bytes(size));
            return Err(Problem::new("cut_off_model", message, ANOTHER_COPY));
        }
        if size > room as u64 {
            let message =
                format!("{name} has {}, and there is memory for a model file of {}.", bytes(size), bytes(room as u64));
            return Err(Problem::new("out_of_memory", message, format!("Use a smaller model. {MORE_MEMORY}.")));
        }
        let mut all = vec![0; size as usize];
        file.read_at(0, &mut all)?;
        let checksum = all.split_off(all.len() - CHECKSUM_BYTES);
        if size > expected || version == 0 || checksum != xxh3_64(&all).to_le_bytes() {
            let message = format!("{name} has been altered since it was saved: its checksum is wrong.");
            return Err(Problem::new("damaged_model", message, ANOTHER_COPY));
        }
        Ok(Self { version: version as u32, bytes: all, header_bytes: header_bytes as usize })
    }

    /// The header, and the model.
    pub fn parts(&self) -> (&[u8], &[u8]) {
        self.bytes[LEAD_BYTES..].split_at(self.header_bytes)
    }
}
