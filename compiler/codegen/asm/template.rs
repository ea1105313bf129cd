//! Takes a template apart at its `%` signs.

use super::Dialect;
use crate::ir::Asm;
use crate::machine::asm::Segment;

pub fn parse(asm: &Asm, dialect: &Dialect) -> Result<Vec<Segment>, String> {
    let (mut segments, mut rest) = (Vec::new(), &*asm.template);
    while let Some((text, after)) = rest.split_once('%') {
        segments.push(Segment::Text(text.into()));
        let first = after.chars().next().ok_or("the template ends in `%`")?;
        let modifier = first.is_ascii_alphabetic().then_some(first);
        rest = if first.is_ascii_digit() { after } else { &after[first.len_utf8()..] };
        segments.push(match first {
            '=' => Segment::Unique,
            '%' | '{' | '|' | '}' => Segment::Text(first.to_string().into()),
            _ if modifier.is_none() && !first.is_ascii_digit() => {
                return Err(format!("`%{first}` is not supported in a template"));
            }
            _ => {
                let digits;
                (digits, rest) =
                    rest.split_at(rest.find(|it: char| !it.is_ascii_digit()).unwrap_or(rest.len()));
                let number = digits.parse().map_err(|_| {
                    format!(
                        "`%{first}` needs the number of an operand; write `%%` for a percent sign"
                    )
                })?;
                reference(asm, dialect, number, modifier)?
            }
        });
    }
    segments.push(Segment::Text(rest.into()));
    Ok(segments)
}

fn reference(
    asm: &Asm,
    dialect: &Dialect,
    number: u32,
    modifier: Option<char>,
) -> Result<Segment, String> {
    match modifier {
        Some('l') if number < asm.labels => Ok(Segment::Label(number)),
        Some('l') => Err(format!("there is no label {number}")),
        Some(letter) if !dialect.modifiers.contains(letter) => {
            Err(format!("the modifier `{letter}` is not supported"))
        }
        _ if number as usize >= asm.operands.len() => Err(format!("there is no operand {number}")),
        _ => Ok(Segment::Operand { number: number as usize, modifier }),
    }
}
