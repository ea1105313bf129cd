//! The shell's patterns, by which scripts choose files and sections.

/// Takes `*`, `?` and classes such as `[a-z]` and `[!0-9]`. Only the latest star is ever retried,
/// so no pattern takes more than quadratic time.
pub fn matches(pattern: &[u8], text: &[u8]) -> bool {
    let (mut rest, mut at, mut star) = (pattern, 0, None);
    loop {
        match (rest, text.get(at)) {
            ([b'*', after @ ..], _) => (rest, star) = (after, Some((after, at))),
            (_, None) => return rest.is_empty(),
            (_, Some(&byte)) if let Some(after) = take(rest, byte) => (rest, at) = (after, at + 1),
            _ => {
                let Some((after, tried)) = star else { return false };
                (rest, at, star) = (after, tried + 1, Some((after, tried + 1)));
            }
        }
    }
}

/// What follows the first element of `pattern`, if that matches `byte`.
fn take(pattern: &[u8], byte: u8) -> Option<&[u8]> {
    match pattern {
        [b'[', rest @ ..] if let Some(end) = rest.iter().position(|&it| it == b']') => {
            let holds = match &rest[..end] {
                [b'!' | b'^', class @ ..] => !is_in_class(class, byte),
                class => is_in_class(class, byte),
            };
            holds.then_some(&rest[end + 1..])
        }
        [b'\\', own, rest @ ..] => (*own == byte).then_some(rest),
        [own, rest @ ..] => (*own == byte || *own == b'?').then_some(rest),
        [] => None,
    }
}

fn is_in_class(mut class: &[u8], byte: u8) -> bool {
    loop {
        class = match class {
            [low, b'-', high, rest @ ..] if !(*low..=*high).contains(&byte) => rest,
            [_, b'-', _, ..] => return true,
            [own, rest @ ..] if *own != byte => rest,
            _ => return !class.is_empty(),
        };
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn patterns_match_as_in_the_shell() {
        let matches =
            |pattern: &str, text: &str| super::matches(pattern.as_bytes(), text.as_bytes());
        for (pattern, text) in [
            ("*", ""),
            (".text*", ".text"),
            ("*crt?.o", "a/crt0.o"),
            ("*a*b", "aXbab"),
            ("[a-cx]y", "xy"),
            ("[!0-9]", "k"),
        ] {
            assert!(matches(pattern, text), "{pattern}");
        }
        for (pattern, text) in [
            (".text", ".text.a"),
            (".text.*", ".text"),
            ("*a*b", "aXba"),
            ("[a-c]", "d"),
            ("[!0-9]", "5"),
            ("?", ""),
        ] {
            assert!(!matches(pattern, text), "{pattern}");
        }
    }
}
