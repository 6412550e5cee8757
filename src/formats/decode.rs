//! Between a file's bytes and its text, in both directions.

use super::LineError;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    #[default]
    Utf8,
    Utf8Marked,
    Utf16Little,
    Utf16Big,
    Windows1252,
}

/// A file's text, and what it takes to write it back the same way.
#[derive(Debug, Default)]
pub(crate) struct Decoded {
    pub(crate) text: String,
    pub(crate) encoding: Encoding,
    /// Whether the file's lines end in a lone CR, which `text` has as LF.
    carriage_returns: bool,
}

/// Windows-1252 from 0x80 to 0x9F. Elsewhere a byte is its own code point.
const HIGH: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

pub(crate) fn decode(mut bytes: Vec<u8>) -> Result<Decoded, LineError> {
    let (mut text, encoding) = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(LineError::new(1, "the file is UTF-32; save it as UTF-8"));
        }
        [0xff, 0xfe, ..] => (utf16(&bytes[2..], u16::from_le_bytes)?, Encoding::Utf16Little),
        [0xfe, 0xff, ..] => (utf16(&bytes[2..], u16::from_be_bytes)?, Encoding::Utf16Big),
        [0xef, 0xbb, 0xbf, ..] => {
            bytes.drain(..3);
            (String::from_utf8(bytes).map_err(|error| not_utf8(&error))?, Encoding::Utf8Marked)
        }
        _ => match String::from_utf8(bytes) {
            Ok(text) => (text, Encoding::Utf8),
            // Reading a damaged UTF-8 file as a code page would garble the characters that are whole.
            Err(error) if error.as_bytes().utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) => {
                let mut fault = not_utf8(&error);
                if is_legacy(error.as_bytes()) {
                    fault.message = "the file is in an encoding other than UTF-8, such as GBK or Shift JIS; save it as UTF-8".to_owned();
                }
                return Err(fault);
            }
            Err(error) => (
                error.as_bytes().iter().map(|byte| from_1252(*byte)).collect(),
                Encoding::Windows1252,
            ),
        },
    };
    if let Some(at) = text.find('\0') {
        let message = "the file holds a NUL byte, so it is binary, or UTF-16 without a byte-order mark; save it as UTF-8";
        return Err(LineError::new(line_at(text.as_bytes(), at), message));
    }
    let carriage_returns = !text.contains('\n') && text.contains('\r');
    if carriage_returns {
        text = text.replace('\r', "\n");
    }
    Ok(Decoded { text, encoding, carriage_returns })
}

/// Whether `bytes` look like a legacy encoding, and not like damaged UTF-8. Two bytes of GBK or
/// Shift JIS are often one character of UTF-8 by chance, but seldom a likely one.
fn is_legacy(bytes: &[u8]) -> bool {
    let (mut whole, mut damaged, mut any_is_likely) = (0, 0, false);
    for chunk in bytes.utf8_chunks() {
        damaged += chunk.invalid().len();
        for c in chunk.valid().chars().filter(|c| !c.is_ascii()) {
            whole += 1;
            any_is_likely |= !matches!(c, '\u{180}'..'\u{370}' | '\u{460}'..'\u{800}');
        }
    }
    damaged >= 2 * whole || !any_is_likely
}

#[inline(never)]
pub(crate) fn line_at(bytes: &[u8], offset: usize) -> usize {
    1 + bytes.iter().take(offset).filter(|byte| **byte == b'\n').count()
}

fn not_utf8(error: &std::string::FromUtf8Error) -> LineError {
    let line = line_at(error.as_bytes(), error.utf8_error().valid_up_to());
    LineError::new(
        line,
        "this line is not UTF-8, though other parts of the file are; save all of it as UTF-8",
    )
}

fn from_1252(byte: u8) -> char {
    byte.checked_sub(0x80).and_then(|index| HIGH.chars().nth(index.into())).unwrap_or(byte.into())
}

#[inline(never)]
fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, LineError> {
    let (pairs, rest) = bytes.as_chunks();
    let mut text = String::with_capacity(pairs.len());
    let damaged = |text: &str| {
        LineError::new(
            line_at(text.as_bytes(), text.len()),
            "the file is marked as UTF-16 but is damaged here",
        )
    };
    for c in char::decode_utf16(pairs.iter().map(|pair| unit(*pair))) {
        text.push(c.map_err(|_| damaged(&text))?);
    }
    if rest.is_empty() { Ok(text) } else { Err(damaged(&text)) }
}

impl Decoded {
    /// The warning that a guessed encoding deserves.
    pub(crate) fn guess(&self) -> Option<LineError> {
        let first = (self.encoding == Encoding::Windows1252)
            .then(|| self.text.find(|c: char| !c.is_ascii()))??;
        let message =
            "the file is not UTF-8, so it was read as Windows-1252; save it as UTF-8 to be sure";
        Some(LineError::new(line_at(self.text.as_bytes(), first), message))
    }

    /// `text` as this file would hold it. `None` if its encoding lacks one of the characters.
    pub(crate) fn encode(&self, text: &str) -> Option<Vec<u8>> {
        let text = if self.carriage_returns { text.replace('\n', "\r") } else { text.to_owned() };
        let utf16 = |bytes_of: fn(u16) -> [u8; 2]| {
            let mut bytes = bytes_of(0xfeff).to_vec();
            text.encode_utf16().for_each(|unit| bytes.extend_from_slice(&bytes_of(unit)));
            bytes
        };
        Some(match self.encoding {
            Encoding::Utf8 => text.into_bytes(),
            Encoding::Utf8Marked => format!("\u{feff}{text}").into_bytes(),
            Encoding::Utf16Little => utf16(u16::to_le_bytes),
            Encoding::Utf16Big => utf16(u16::to_be_bytes),
            Encoding::Windows1252 => text.chars().map(to_1252).collect::<Option<_>>()?,
        })
    }
}

fn to_1252(c: char) -> Option<u8> {
    let high = || (0x80..0xa0).find(|byte| from_1252(*byte) == c);
    u8::try_from(c).ok().filter(|byte| from_1252(*byte) == c).or_else(high)
}

/// Turns offsets into line numbers.
#[cfg(feature = "ns-xml")]
pub(crate) struct LineIndex(Vec<usize>);

#[cfg(feature = "ns-xml")]
impl LineIndex {
    pub(crate) fn new(text: &str) -> Self {
        Self(text.match_indices('\n').map(|(at, _)| at).collect())
    }

    pub(crate) fn line(&self, offset: usize) -> usize {
        1 + self.0.partition_point(|end| *end < offset)
    }
}
