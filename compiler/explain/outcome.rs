//! Says in the source's words which way a branch went.

use crate::ir::Function;

/// "`n > 3` is false", or "`p` is zero", for the branch whose test has this source.
///
/// `None` unless the source shows the test itself. A macro may hide a negation.
pub fn outcome(function: &Function, source: &str, holds: bool) -> Option<String> {
    let source = source.strip_prefix('(').and_then(|it| it.strip_suffix(')')).unwrap_or(source);
    let state = if is_comparison(source) {
        if holds { "true" } else { "false" }
    } else if function.locals.iter().any(|local| &*local.name == source) {
        if holds { "not zero" } else { "zero" }
    } else {
        return None;
    };
    Some(format!("`{source}` is {state}"))
}

/// Whether a relation stands outside all brackets.
fn is_comparison(source: &str) -> bool {
    let (mut outside, mut depth) = (String::new(), 0u32);
    for character in source.chars() {
        match character {
            '(' | '[' => depth += 1,
            ')' | ']' if depth == 0 => return false,
            ')' | ']' => depth -= 1,
            _ if depth == 0 => outside.push(character),
            _ => {}
        }
    }
    let outside = ["->", "<<", ">>"].iter().fold(outside, |text, other| text.replace(other, " "));
    depth == 0 && ["<", ">", "==", "!="].iter().any(|relation| outside.contains(relation))
}

#[cfg(test)]
mod tests {
    use super::is_comparison;

    #[test]
    fn only_an_outermost_relation_counts() {
        assert!(["a < b", "f(x) != 2", "p->n >= a[i]"].into_iter().all(is_comparison));
        assert!(!["p->n", "a << 2", "NOT(a < b)", "a) < (b"].into_iter().any(is_comparison));
    }
}
