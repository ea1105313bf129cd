//! From a mnemonic as AT&T spells it to the forms that it may mean.

use iced_x86::Mnemonic as M;

use super::forms::{Form, Position, Slot, listed};
use super::operand::{Class, Register};

const TOP: Slot = Slot::Fixed(Register::new(Class::Stack, 0));
const STACKED: Slot = Slot::Register(Class::Stack, Position::Opcode);

/// The predicates of `cmpps` and its kin, by their immediates. Only VEX has those from 8 on.
#[rustfmt::skip]
const PREDICATES: [&str; 32] = [
    "eq eq_oq", "lt lt_os", "le le_os", "unord unord_q", "neq neq_uq", "nlt nlt_us", "nle nle_us",
    "ord ord_q", "eq_uq", "nge nge_us", "ngt ngt_us", "false false_oq", "neq_oq", "ge ge_os",
    "gt gt_os", "true true_uq", "eq_os", "lt_oq", "le_oq", "unord_s", "neq_us", "nlt_uq", "nle_uq",
    "ord_s", "eq_us", "nge_uq", "ngt_uq", "false_os", "neq_os", "ge_oq", "gt_oq", "true_us",
];

pub fn forms_of(name: &str) -> Vec<Form> {
    let mut forms = unsuffixed(name);
    let suffixes = [
        ("ll", "q"),
        ("b", "b"),
        ("w", "w"),
        ("l", "l"),
        ("q", "q"),
        ("s", "s"),
        ("t", "t"),
        ("x", "x"),
        ("y", "y"),
    ];
    for (written, meant) in suffixes {
        // Only the integer operands of x87 have `ll`, and there `fmull` is not one.
        if let Some(stem) =
            name.strip_suffix(written).filter(|_| written != "ll" || name.starts_with("fi"))
        {
            forms.extend(unsuffixed(stem).into_iter().filter(|form| form.suffix == meant));
        }
    }
    forms.extend(extension(name).into_iter().flatten());
    forms.extend(with_implied_byte(name).into_iter().flatten());
    let shorthands: Vec<_> = forms.iter().flat_map(shorthands).collect();
    forms.extend(shorthands);
    forms.iter_mut().for_each(adjust);
    forms.iter_mut().for_each(Form::note_shapes);
    forms
}

fn only(name: &str, keeps: impl Fn(&Form) -> bool) -> Vec<Form> {
    listed(name).into_iter().filter(keeps).collect()
}

fn unsuffixed(name: &str) -> Vec<Form> {
    let has = |form: &Form, slot| form.slots.contains(&slot);
    let family = |suffixes: &[&str]| {
        suffixes.iter().flat_map(|it| listed(&format!("{name}{it}"))).collect::<Vec<_>>()
    };
    match name {
        "movabs" => only("mov", |it| {
            has(it, Slot::Offset) || has(it, Slot::Immediate { size: 8, width: 8 })
        }),
        "movs" | "cmps" | "stos" | "lods" | "scas" | "ins" | "outs" => {
            let mut forms = family(&["b", "w", "d", "q"]);
            forms.retain(|form| form.map == 0);
            forms
        }
        "pushf" | "popf" | "iret" | "sysret" | "sysexit" => family(&["", "d", "q"]),
        "call" | "jmp" => only(name, |form| !has(form, Slot::Memory) && !form.is_16_bit),
        "lcall" | "ljmp" => only(&name[1..], |form| has(form, Slot::Memory)),
        "movd" | "vmovd" => {
            let wide =
                only(&name.replace('d', "q"), |it| has(it, Slot::RegisterOrMemory(Class::Qword)));
            [listed(name), wide].concat()
        }
        "movsx" => {
            let from_dword = only("movsxd", |form| form.is_wide).into_iter();
            listed(name)
                .into_iter()
                .chain(from_dword.map(|it| Form { unlikeliness: 3, ..it }))
                .collect()
        }
        "fsub" | "fsubr" | "fsubp" | "fsubrp" | "fdiv" | "fdivr" | "fdivp" | "fdivrp" => {
            // AT&T swaps the plain and the reversed operation where the result is not `%st`.
            let (stem, rest) = name.split_at(4);
            let other = rest
                .strip_prefix('r')
                .map_or_else(|| format!("{stem}r{rest}"), |it| format!("{stem}{it}"));
            let is_swapped = |form: &Form| form.slots[0] == STACKED;
            [only(name, |form| !is_swapped(form)), only(&other, is_swapped)].concat()
        }
        _ => listed(&intel_name(name)),
    }
}

fn intel_name(name: &str) -> String {
    #[rustfmt::skip]
    const NAMES: [(&str, &str); 18] = [
        ("cbtw", "cbw"), ("cwtl", "cwde"), ("cltq", "cdqe"), ("cwtd", "cwd"), ("cltd", "cdq"),
        ("cqto", "cqo"), ("sal", "shl"), ("lret", "retf"), ("fwait", "wait"), ("xlat", "xlatb"),
        ("loopz", "loope"), ("loopnz", "loopne"), ("ud2a", "ud2"), ("ud2b", "ud1"),
        ("fcompi", "fcomip"), ("fucompi", "fucomip"), ("fxsaveq", "fxsave64"),
        ("fxrstorq", "fxrstor64"),
    ];
    #[rustfmt::skip]
    const CONDITIONS: [(&str, &str); 14] = [
        ("c", "b"), ("nae", "b"), ("nc", "ae"), ("nb", "ae"), ("z", "e"), ("nz", "ne"),
        ("na", "be"), ("nbe", "a"), ("pe", "p"), ("po", "np"), ("nge", "l"), ("nl", "ge"),
        ("ng", "le"), ("nle", "g"),
    ];
    let translate = |pairs: &[(&str, &'static str)], word: &str| {
        pairs.iter().find(|it| it.0 == word).map(|it| it.1)
    };
    let conditional = ["j", "set", "cmov"].into_iter().find_map(|stem| {
        translate(&CONDITIONS, name.strip_prefix(stem)?)
            .map(|condition| format!("{stem}{condition}"))
    });
    conditional.unwrap_or_else(|| translate(&NAMES, name).unwrap_or(name).to_owned())
}

/// `movzbl` and its kin, which give the size of the source and then that of the destination.
fn extension(name: &str) -> Option<Vec<Form>> {
    let (stem, sizes) = name.split_at_checked(4).filter(|it| matches!(it.0, "movs" | "movz"))?;
    let (from, to) = sizes.split_at_checked(1)?;
    let mut forms = unsuffixed(&format!("{stem}x"));
    forms.retain(|form| {
        form.suffix == from && (to.is_empty() || form.slots[0].suffix() == Some(to))
    });
    Some(forms)
}

/// `cmpltsd`, `pclmullqhqdq` and their kin, whose names stand for an immediate.
fn with_implied_byte(name: &str) -> Option<Vec<Form>> {
    let (vex, rest) = name.split_at(usize::from(name.starts_with('v')));
    let (stem, byte) = match rest.strip_prefix("pclmul") {
        Some(halves) => {
            let position =
                ["lqlqdq", "hqlqdq", "lqhqdq", "hqhqdq"].iter().position(|&it| it == halves)?;
            (format!("{vex}pclmulqdq"), [0, 1, 0x10, 0x11][position])
        }
        None => {
            let rest = rest.strip_prefix("cmp")?;
            let (predicate, kind) = rest.split_at_checked(rest.len().checked_sub(2)?)?;
            let known = &PREDICATES[..if vex.is_empty() { 8 } else { 32 }];
            let position =
                known.iter().position(|names| names.split(' ').any(|it| it == predicate))?;
            (format!("{vex}cmp{kind}"), position as u8)
        }
    };
    let mut forms = only(&stem, |form| form.map != 0);
    for form in &mut forms {
        form.slots.pop();
        form.implied = Some(byte);
    }
    Some(forms)
}

/// The other ways to write the operands of a form.
fn shorthands(form: &Form) -> Vec<Form> {
    let with = |slots: &[Slot]| Form { slots: slots.into(), ..form.clone() };
    let of_second = || Form { opcode: form.opcode + 1, ..with(&[]) };
    let is_string = |slot: &Slot| matches!(slot, Slot::String(_));
    let count = Slot::Fixed(Register::new(Class::Byte, 1));
    match (form.mnemonic, &form.slots[..]) {
        (M::Maskmovq | M::Maskmovdqu | M::Vmaskmovdqu, [_, rest @ ..]) => vec![with(rest)],
        (_, slots) if slots.iter().any(is_string) => {
            let strings: Vec<_> = slots.iter().copied().filter(is_string).collect();
            vec![with(&[]), with(&strings)]
        }
        (_, &[place, Slot::One]) => vec![with(&[place])],
        (M::Shld | M::Shrd, &[place, source, last]) if last == count => {
            vec![with(&[place, source])]
        }
        (M::Xchg | M::Test, &[place, other]) if other.class().is_some() => {
            vec![with(&[other, place])]
        }
        (M::Imul, &[Slot::Register(class, _), _, factor]) => {
            vec![with(&[Slot::Twice(class), factor])]
        }
        (M::Div | M::Idiv, &[Slot::RegisterOrMemory(class)]) => {
            vec![with(&[Slot::Fixed(Register::new(class, 0)), form.slots[0]])]
        }
        (M::Blendvps | M::Blendvpd | M::Pblendvb | M::Sha256rnds2, &[dest, source]) => {
            vec![with(&[dest, source, Slot::Fixed(Register::new(Class::Xmm, 0))])]
        }
        (M::Fnstsw | M::Fstsw, [Slot::Fixed(_)]) => vec![with(&[])],
        (M::Fadd | M::Fmul | M::Fsub | M::Fsubr | M::Fdiv | M::Fdivr, [TOP, STACKED]) => {
            vec![with(&[STACKED])]
        }
        (M::Fadd | M::Fmul | M::Fsub | M::Fsubr | M::Fdiv | M::Fdivr, _) => Vec::new(),
        (M::Faddp | M::Fmulp, _) => vec![with(&[STACKED]), with(&[TOP, STACKED]), of_second()],
        (_, [TOP, STACKED] | [STACKED, TOP]) => vec![with(&[STACKED]), of_second()],
        _ => Vec::new(),
    }
}

/// Where GNU as departs from the tables.
fn adjust(form: &mut Form) {
    let has_segment = form.slots.iter().any(|slot| slot.class() == Some(Class::Segment));
    match form.mnemonic {
        // These do the same to a register of 32 bits as to one of 64, and so need no W bit.
        M::Movmskps
        | M::Movmskpd
        | M::Pmovmskb
        | M::Vmovmskps
        | M::Vmovmskpd
        | M::Vpmovmskb
        | M::Pextrb
        | M::Pextrw
        | M::Pinsrb
        | M::Pinsrw
        | M::Extractps
        | M::Vpextrb
        | M::Vpextrw
        | M::Vpinsrb
        | M::Vpinsrw
        | M::Vextractps
        | M::Tpause
        | M::Umwait => form.is_wide = false,
        M::Sldt | M::Str | M::Lldt | M::Ltr | M::Verr | M::Verw | M::Lmsw => {
            form.is_wide = false;
            form.is_16_bit &= matches!(form.mnemonic, M::Sldt | M::Str);
        }
        M::Mov if has_segment => {
            form.is_wide = false;
            form.is_16_bit &= form.opcode == 0x8c;
        }
        // AT&T keeps Intel's order here.
        M::Enter => form.slots.reverse(),
        _ => {}
    }
}
