//! The text of an extended `asm`, rewritten so that it names operands by their numbers alone.

#[derive(Clone, Copy)]
pub enum Referent {
    Operand(usize),
    Label(usize),
}

/// What the number or the `[name]` at the start of `text` stands for, and the text after it.
pub fn reference<'t, Numbered: Into<Option<Referent>>>(
    text: &'t str,
    numbered: impl Fn(usize) -> Numbered,
    names: &[(String, Referent)],
) -> Result<Option<(Referent, &'t str)>, String> {
    if let Some(inside) = text.strip_prefix('[') {
        let (name, rest) = inside.split_once(']').ok_or("the name of an operand lacks its `]`")?;
        let found = names.iter().find(|(own, _)| own == name);
        let &(_, referent) = found.ok_or_else(|| format!("no operand has the name `{name}`"))?;
        return Ok(Some((referent, rest)));
    }
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
    let digits = &text[..text.len() - rest.len()];
    if digits.is_empty() {
        return Ok(None);
    }
    let referent = digits.parse().ok().and_then(|number| numbered(number).into());
    Ok(Some((referent.ok_or_else(|| format!("there is no operand {digits}"))?, rest)))
}

/// Of `{att|intel}`, the first is kept.
pub fn resolve(
    text: &str,
    has_dialects: bool,
    numbered: &[Referent],
    names: &[(String, Referent)],
) -> Result<String, String> {
    // Inside braces, whether this is the first dialect.
    let mut dialect = None;
    let (mut resolved, mut rest) = (String::new(), text.chars());
    while let Some(character) = rest.next() {
        match (character, dialect) {
            ('{', None) if has_dialects => dialect = Some(true),
            ('{', Some(_)) => return Err("the braces of a dialect cannot nest".into()),
            ('|', Some(_)) => dialect = Some(false),
            ('}', Some(_)) => dialect = None,
            ('%', Some(false)) => _ = rest.next(),
            (_, Some(false)) => {}
            ('%', _) => rest = escape(rest.as_str(), &mut resolved, numbered, names)?.chars(),
            _ => resolved.push(character),
        }
    }
    if dialect.is_some() { Err("a dialect lacks its `}`".into()) } else { Ok(resolved) }
}

/// Appends what follows a `%`, and gives the text after that.
fn escape<'t>(
    text: &'t str,
    resolved: &mut String,
    numbered: &[Referent],
    names: &[(String, Referent)],
) -> Result<&'t str, String> {
    let (modifier, rest) = match text.as_bytes().first() {
        Some(&sign @ (b'%' | b'=' | b'{' | b'|' | b'}')) => {
            resolved.extend(matches!(sign, b'%' | b'=').then_some('%'));
            resolved.push(sign.into());
            return Ok(&text[1..]);
        }
        Some(letter) if letter.is_ascii_alphabetic() => text.split_at(1),
        _ => ("", text),
    };
    let found = reference(rest, |number| numbered.get(number).copied(), names)?;
    let (referent, rest) =
        found.ok_or("expected an operand after `%`, or `%%` for a percent sign")?;
    *resolved += &match referent {
        Referent::Label(index) => format!("%l{index}"),
        Referent::Operand(index) if modifier == "l" => {
            return Err(format!("operand {index} is not a label"));
        }
        Referent::Operand(index) => format!("%{modifier}{index}"),
    };
    Ok(rest)
}
