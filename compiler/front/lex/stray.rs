//! Messages for text that is no token, most of which comes from word processors and web pages.

use super::scan::character_at;

/// What is wrong with the spelling of a stray token.
pub fn describe_stray(spelling: &[u8]) -> String {
    match (spelling.iter().find(|byte| matches!(byte, b'"' | b'\'')), character_at(spelling, 0)) {
        (Some(b'"'), _) => "this string is not closed on its line".into(),
        (Some(_), _) => "this character constant is not closed on its line".into(),
        (None, Some((character, _))) => describe_character(character),
        (None, None) if spelling[0] == b'\\' => describe_character('\\'),
        (None, None) => format!("stray byte {:#04x}, which is not UTF-8", spelling[0]),
    }
}

fn describe_character(character: char) -> String {
    let code = u32::from(character);
    match (lookalike(character), character) {
        (Some((name, "")), _) => format!("stray {name} (U+{code:04X}); delete it"),
        (Some((name, " ")), _) => format!("stray {name} (U+{code:04X}); write an ordinary space"),
        (Some((name, ascii)), _) => {
            format!("stray {name} `{character}` (U+{code:04X}); write `{ascii}`")
        }
        (None, '\u{ff01}'..='\u{ff5e}') => {
            let ascii = char::from((code - 0xfee0) as u8);
            format!("stray full-width `{character}` (U+{code:04X}); write `{ascii}`")
        }
        (None, '\0') => "stray null byte: this is not a text file".into(),
        (None, _) if character.is_control() => format!("stray control character U+{code:04X}"),
        (None, _) if character.is_ascii() => format!("stray `{character}`"),
        (None, _) => format!("stray `{character}` (U+{code:04X})"),
    }
}

/// A character's name, and the ASCII that was meant.
fn lookalike(character: char) -> Option<(&'static str, &'static str)> {
    Some(match character {
        '\u{2018}' => ("left curly single quote", "'"),
        '\u{2019}' => ("right curly single quote", "'"),
        '\u{201c}' => ("left curly double quote", "\""),
        '\u{201d}' => ("right curly double quote", "\""),
        '\u{201e}' => ("low curly double quote", "\""),
        '\u{a0}' | '\u{202f}' => ("non-breaking space", " "),
        '\u{2000}'..='\u{200a}' => ("typographic space", " "),
        '\u{3000}' => ("full-width space", " "),
        '\u{200b}'..='\u{200d}' | '\u{2060}' => ("zero-width character", ""),
        '\u{feff}' => ("byte-order mark", ""),
        '\u{ad}' => ("soft hyphen", ""),
        '\u{2010}' | '\u{2011}' => ("hyphen", "-"),
        '\u{2013}' => ("en dash", "-"),
        '\u{2014}' => ("em dash", "-"),
        '\u{2212}' => ("minus sign", "-"),
        '\u{d7}' => ("multiplication sign", "*"),
        '\u{2026}' => ("ellipsis", "..."),
        '\u{2260}' => ("not-equal sign", "!="),
        '\u{2264}' => ("less-or-equal sign", "<="),
        '\u{2265}' => ("greater-or-equal sign", ">="),
        '\u{37e}' => ("Greek question mark", ";"),
        '\u{3001}' => ("ideographic comma", ","),
        '\u{3002}' => ("ideographic full stop", "."),
        '\u{3010}' => ("full-width bracket", "["),
        '\u{3011}' => ("full-width bracket", "]"),
        _ => return None,
    })
}
