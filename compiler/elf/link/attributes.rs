//! Merges what RISC-V objects say of the extensions that they use.

/// The order in which an ISA string lists single letters, and longer names by their second.
const CANONICAL_ORDER: &str = "iemafdqlcbkjtpvnh";

/// The ISA string in a section of attributes, such as `rv32i2p1_m2p0`.
pub fn isa(section: &[u8]) -> Option<&str> {
    let start = section.windows(5).position(|it| matches!(it, b"\x05rv32" | b"\x05rv64"))? + 1;
    let text = section[start..].split(|&byte| byte == 0).next()?;
    str::from_utf8(text)
        .ok()
        .filter(|text| text.chars().all(|it| it.is_ascii_alphanumeric() || it == '_'))
}

/// The string that has the extensions of all, each in the first version that is met.
pub fn union<'a>(mut all: impl Iterator<Item = &'a str> + Clone) -> Option<String> {
    let mut extensions: Vec<_> =
        all.clone().flat_map(|isa| isa[4..].split('_')).filter(|it| !it.is_empty()).collect();
    let rank = |letter| CANONICAL_ORDER.find(letter);
    extensions.sort_by_key(|&extension| {
        let name = without_version(extension);
        match name.as_bytes() {
            [b'z', second, ..] => (1, rank(char::from(*second)), name),
            [single] => (0, rank(char::from(*single)), name),
            _ => (2, None, name),
        }
    });
    extensions.dedup_by_key(|it| without_version(it));
    Some(format!("{}{}", &all.next()?[..4], extensions.join("_")))
}

fn without_version(extension: &str) -> &str {
    let digits = |it: char| it.is_ascii_digit();
    extension
        .trim_end_matches(digits)
        .strip_suffix('p')
        .map_or(extension, |it| it.trim_end_matches(digits))
}

#[cfg(test)]
mod tests {
    #[test]
    fn extensions_merge_in_canonical_order() {
        let all = ["rv32i2p1_c2p0_zba1p0", "rv32i2p0_m2p0_zicsr2p0_zmmul1p0"];
        assert_eq!(
            super::union(all.into_iter()).unwrap(),
            "rv32i2p1_m2p0_c2p0_zicsr2p0_zmmul1p0_zba1p0"
        );
    }
}
