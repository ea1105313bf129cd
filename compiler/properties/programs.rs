//! Random programs keep their results through printing, through each pass, and as machine code.

use super::host::{Strict, code_options, execute, interpret};
use super::{ARCHES, Verdict, for_all_programs};
use crate::codegen::{self, RelocationModel};
use crate::ir::text::{parse_for_test, print_module};
use crate::ir::verify::verify_module;
use crate::ir::{Level, Module, Observer};
use crate::opt;

/// Limits on the registers of each class.
const FEW_REGISTERS: [usize; 5] = [2, 3, 4, 5, 7];

pub fn optimized(module: &Module, options: &opt::Options, disabled: &[&str]) -> Verdict<Module> {
    let disabled = disabled.iter().map(|&name| name.to_owned()).collect();
    let mut module = module.clone();
    opt::optimize(
        &mut module,
        options,
        &Observer { verify: true, disabled, ..Observer::default() },
    );
    verify_module(&module).map_err(|error| format!("the result is broken: {error:?}"))?;
    Ok(module)
}

fn compare(original: &Module, found: &[i64]) -> Verdict {
    let expected = interpret(original, &mut Strict)?;
    if found == expected { Ok(()) } else { Err(format!("{found:x?} in place of {expected:x?}")) }
}

fn options(seed: u64, level: Level) -> opt::Options {
    opt::Options {
        level,
        whole_program: seed % 4 < 2,
        has_library: false,
        code: Default::default(),
    }
}

#[test]
fn printed_text_parses_back() {
    let variants = |seed| vec![options(seed, Level::O0), options(seed, Level::O2)];
    for_all_programs("text", 20, variants, |module, options| {
        let text = print_module(&optimized(module, options, &[])?);
        let parsed = parse_for_test(&text);
        if print_module(&parsed) != text {
            return Err("it prints differently the second time".to_owned());
        }
        compare(module, &interpret(&parsed, &mut Strict)?)
    });
}

#[derive(Debug)]
struct Pipeline {
    options: opt::Options,
    disabled: Vec<&'static str>,
}

fn keeps_the_result(module: &Module, Pipeline { options, disabled }: &Pipeline) -> Verdict {
    compare(module, &interpret(&optimized(module, options, disabled)?, &mut Strict)?)
}

/// The passes join one at a time, so the first pipeline that fails names the culprit: it is the
/// last pass that is not disabled.
#[test]
fn each_pass_keeps_the_result() {
    let passes = opt::pass_names();
    let variants = |seed| {
        let options = options(seed, if seed % 5 == 4 { Level::O1 } else { Level::O2 });
        (0..=passes.len()).map(|end| Pipeline { options, disabled: passes[end..].into() }).collect()
    };
    for_all_programs("pass", 15, variants, keeps_the_result);
}

#[test]
fn whole_pipelines_keep_the_result() {
    let passes = opt::pass_names();
    let variants = |seed| {
        let whole = |level| Pipeline { options: options(seed, level), disabled: Vec::new() };
        let mut rng = fastrand::Rng::with_seed(seed);
        let disabled = passes.iter().copied().filter(|_| rng.u32(..4) == 0).collect();
        vec![whole(Level::O1), whole(Level::O2), Pipeline { disabled, ..whole(Level::O2) }]
    };
    for_all_programs("pipeline", 150, variants, keeps_the_result);
}

#[test]
fn machine_code_gives_the_interpreters_result() {
    let variants = |seed: u64| {
        let few = Some(FEW_REGISTERS[seed as usize % FEW_REGISTERS.len()]);
        let low = if seed % 4 < 2 { Level::O0 } else { Level::O1 };
        let (first, second) = if seed.is_multiple_of(2) { (None, few) } else { (few, None) };
        let models = [RelocationModel::Static, RelocationModel::Pie, RelocationModel::Pic];
        let relocation_model = models[seed as usize / 4 % models.len()];
        let on = |arch| {
            [(low, first), (Level::O2, second)].map(|(level, register_limit)| {
                (arch, codegen::Options { register_limit, relocation_model, ..code_options(level) })
            })
        };
        ARCHES.into_iter().flat_map(on).collect()
    };
    for_all_programs("code", 60, variants, |module, (arch, code)| {
        let module = &module.clone().on(*arch);
        let whole_program = code.relocation_model == RelocationModel::Static;
        let options = opt::Options {
            level: code.level,
            whole_program,
            has_library: false,
            code: Default::default(),
        };
        compare(module, &execute(&optimized(module, &options, &[])?, code)?)
    });
}
