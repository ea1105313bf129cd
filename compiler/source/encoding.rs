//! Files as editors save them.

/// Drops a byte-order mark, turns UTF-16 and UTF-32 into UTF-8, and mends old line and file
/// endings. Other bytes stay as they are, so that a string in a legacy encoding keeps its value.
pub fn normalize(mut text: Vec<u8>) -> Vec<u8> {
    match text[..] {
        [0xef, 0xbb, 0xbf, ..] => drop(text.drain(..3)),
        [0xff, 0xfe, 0, 0, ..] => text = from_utf32(&text[4..], u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => text = from_utf32(&text[4..], u32::from_be_bytes),
        [0xff, 0xfe, ..] => text = from_utf16(&text[2..], u16::from_le_bytes),
        [0xfe, 0xff, ..] => text = from_utf16(&text[2..], u16::from_be_bytes),
        [1..0x80, 0, 1..=0xff, 0, ..] => text = from_utf16(&text, u16::from_le_bytes),
        [0, 1..0x80, 0, 1..=0xff, ..] => text = from_utf16(&text, u16::from_be_bytes),
        _ => {}
    }
    const DOS_END_OF_FILE: u8 = 0x1a;
    text.pop_if(|last| *last == DOS_END_OF_FILE);
    if memchr::memchr(b'\n', &text).is_none() {
        text.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
    }
    text
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Vec<u8> {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    let characters = char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER));
    characters.collect::<String>().into_bytes()
}

fn from_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Vec<u8> {
    let characters = bytes.as_chunks().0.iter().map(|&bytes| char::from_u32(unit(bytes)));
    characters.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect::<String>().into_bytes()
}
