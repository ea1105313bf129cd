//! Random layouts and static initializers give the same data in kempe's objects as in gcc's.
//!
//! Sizes, alignments and offsets are variables too, so one comparison covers all. Nothing runs.

mod types;
mod values;

use std::collections::BTreeMap;
use std::fmt::Write;

use fastrand::Rng;
use object::{Object, ObjectSection, ObjectSymbol, RelocationTarget};

use crate::tools::{ARCHES, KEMPE, Verdict, for_all_seeds, gcc, keep_failure, run, seeds};
use types::Types;
use values::Values;

const TYPES_PER_SEED: usize = 30;

fn source(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let mut types = Types::new(rng.fork(), TYPES_PER_SEED);
    let open_arrays = [(); 3].map(|()| types.array(None));
    let mut text = [types::PRELUDE, values::PRELUDE, &types.text].concat();
    let mut values = Values { rng: rng.fork(), is_in_literal: false };
    for (index, ty) in types.all.iter().chain(&open_arrays).enumerate() {
        let (name, object) = (&ty.name, format!("object{index}"));
        let prefix = if rng.u32(..4) == 0 { "_Alignas(64) " } else { "" };
        _ = writeln!(text, "{prefix}{name} {object} = {};", values.initializer(ty));
        _ = writeln!(
            text,
            "long size_{object} = sizeof {object}, align_{object} = __alignof__({object});"
        );
        for member in ty.named_members().iter().filter(|member| !member.is_bit_field) {
            let member = &member.name;
            _ = writeln!(
                text,
                "long place_{object}_{member}[] = {{__builtin_offsetof({name}, {member}), __alignof__({object}.{member})}};"
            );
        }
    }
    text
}

#[derive(Debug, PartialEq)]
struct Variable {
    bytes: Vec<u8>,
    /// By offset: a symbol and an addend, or the text at a local address.
    addresses: BTreeMap<u64, String>,
}

/// Each global variable, with the alignment that the object file assures it.
fn variables(file: &[u8]) -> BTreeMap<String, (Variable, u64)> {
    let file = object::File::parse(file).unwrap();
    let section_of = |symbol: &object::Symbol| file.section_by_index(symbol.section_index()?).ok();
    let describe = |relocation: object::Relocation| {
        let RelocationTarget::Symbol(index) = relocation.target() else { panic!("no symbol") };
        let (target, addend) = (file.symbol_by_index(index).unwrap(), relocation.addend());
        let Some(section) = section_of(&target) else {
            return format!("{}{addend:+}", target.name().unwrap());
        };
        let text = section.data().unwrap().iter().skip((target.address() as i64 + addend) as usize);
        text.take_while(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect()
    };
    let variable = |symbol: object::Symbol| {
        let (section, start, size) = (section_of(&symbol)?, symbol.address(), symbol.size());
        let bytes = match section.data().unwrap() {
            [] => vec![0; size as usize],
            data => data[start as usize..][..size as usize].to_vec(),
        };
        let inside = section.relocations().filter(|(at, _)| (start..start + size).contains(at));
        let addresses = inside.map(|(at, relocation)| (at - start, describe(relocation))).collect();
        let align = 1 << (start | section.align().max(1)).trailing_zeros();
        Some((symbol.name().unwrap().to_owned(), (Variable { bytes, addresses }, align)))
    };
    file.symbols().filter(|symbol| symbol.is_global()).filter_map(variable).collect()
}

fn compare(source: &str, arch: &str) -> Verdict {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    std::fs::write(folder.join("data.c"), source).unwrap();
    let compile = |compiler: &[&str]| -> Verdict<_> {
        run(folder, &[compiler, &["-w", "-c", "data.c", "-o", "data.o"]].concat())?;
        Ok(variables(&std::fs::read(folder.join("data.o")).unwrap()))
    };
    let theirs = match compile(&[&gcc(arch)]) {
        // gcc 12 refuses to override part of a range whose value is a compound literal.
        Err(fault) if fault.contains("invalid use of non-lvalue array") => return Ok(()),
        other => other?,
    };
    let ours = compile(&[KEMPE, "--target", arch, "--verify"])?;
    assert!(theirs.len() > TYPES_PER_SEED);
    for (name, (expected, _)) in &theirs {
        let (found, align) = ours.get(name).ok_or(format!("`{name}` is missing"))?;
        if found != expected {
            return Err(format!("on {arch}, `{name}` is\n{found:?}, but gcc has\n{expected:?}"));
        }
        if let Some((Variable { bytes, .. }, _)) = theirs.get(&format!("align_{name}"))
            && *align < u64::from_le_bytes(bytes[..].try_into().unwrap())
        {
            return Err(format!("on {arch}, `{name}` is aligned only to {align}"));
        }
    }
    Ok(())
}

#[test]
fn layouts_and_initial_bytes_match_gcc() {
    for_all_seeds(seeds(20), |seed| {
        let source = source(seed);
        ARCHES.iter().try_for_each(|arch| compare(&source, arch)).map_err(|fault| {
            format!("{fault}\nin {}", keep_failure(&format!("initializers-{seed}.c"), &source))
        })
    });
}
