//! Compiles the functions of a module in parallel, callees first.
//!
//! A function learns what its callees clobber only if they are in an earlier wave of the call
//! graph, so its code does not depend on which thread finishes first.

use super::Options;
use super::helpers::Helpers;
use super::isa::Target;
use super::pipeline::{self, CLOBBERS, Compiled, Context, wants};
use super::prepare::Anchors;
use super::schedule::Objects;
use super::select::Clobbers;
use crate::analysis::{CallGraph, FunctionId};
use crate::index::{Id, IndexVec};
use crate::ir::{Linkage, Module, Observer};
use crate::machine::code::FunctionCode;
use crate::machine::data::{has_own_section, small_data};
use crate::parallel;

/// Short calls reach 1 MiB. The rest is left for an assembler that encodes a listing less tightly.
const SMALL_MODULE_BYTES: usize = 768 << 10;
/// Well above what an IR instruction or a block usually comes to.
const GUESSED_BYTES: usize = 6;

pub fn compile_all<T: Target>(
    module: &Module,
    options: &Options,
    observer: &Observer,
) -> Vec<FunctionCode> {
    let blocks = module.functions.iter().flat_map(|function| function.blocks.iter());
    let guess: usize = blocks.map(|block| GUESSED_BYTES * (block.insts.len() + 1)).sum();
    // A linker may put sections any distance apart.
    let is_one_section =
        module.functions.iter().all(|it| !has_own_section(it, &module.machine, &options.code));
    // Code with assembly text is always listed.
    let has_text = options.listing && Options::needs_assembler(module, &options.code);
    let is_small_module = is_one_section && !has_text && guess <= SMALL_MODULE_BYTES;
    let mut finished = IndexVec::filled(None, module.functions.len());
    compile_in_waves::<T>(module, options, observer, is_small_module, &mut finished);

    let size = |(code, _): &Compiled| code.text.bytes.len() + code.text.align as usize;
    if is_small_module && finished.iter().flatten().map(size).sum::<usize>() > SMALL_MODULE_BYTES {
        // The guess was wrong. Only the calls change, so the passes have nothing new to report.
        for compiled in finished.iter_mut() {
            compiled.take_if(|(code, _)| code.has_short_calls);
        }
        let (verify, disabled) = (observer.verify, observer.disabled.clone());
        let silent = Observer { verify, disabled, ..Observer::default() };
        compile_in_waves::<T>(module, options, &silent, false, &mut finished);
    }
    finished.into_vec().into_iter().flatten().map(|(code, _)| code).collect()
}

/// Compiles the functions that are not yet `finished`.
fn compile_in_waves<T: Target>(
    module: &Module,
    options: &Options,
    observer: &Observer,
    is_small_module: bool,
    finished: &mut IndexVec<FunctionId, Option<Compiled>>,
) {
    let anchors = &match module.machine.features.symbol_in_address {
        true => Anchors::default(),
        false => Anchors::new(module, options),
    };
    let mut symbol_aligns = IndexVec::filled(1, module.symbols.len());
    for data in module
        .data
        .iter()
        .filter(|it| options.relocation_model.is_final(&module.symbols[it.symbol]))
    {
        symbol_aligns[data.symbol] = data.align;
    }
    let symbol_aligns = &symbol_aligns;
    let objects = &Objects::new(module);
    let small_data = &small_data(module, &options.code);
    let helpers = &Helpers::of(module);
    let mut clobbers = Clobbers::filled(None, module.symbols.len());
    let waves: Vec<Vec<FunctionId>> = if wants(options, observer, CLOBBERS) {
        CallGraph::new(module).waves(false)
    } else {
        vec![finished.ids().collect()]
    };

    let function = |id: FunctionId| &module.functions[id.index()];
    for wave in waves {
        let mut pending = wave.clone();
        pending.retain(|&id| {
            finished[id].is_none()
                && module.symbols[function(id).symbol].linkage != Linkage::InlineOnly
        });
        let context = Context {
            module,
            options,
            observer,
            clobbers: &clobbers,
            anchors,
            objects,
            symbol_aligns,
            helpers,
            small_data,
            is_small_module,
        };
        let compile = |id| (id, pipeline::compile::<T>(context, function(id)));
        for (id, compiled) in parallel::map(pending, |&id| function(id).size(), compile) {
            finished[id] = Some(compiled);
        }
        for (code, clobbered) in wave.iter().filter_map(|&id| finished[id].as_ref()) {
            if options.relocation_model.is_final(&module.symbols[code.symbol]) {
                clobbers[code.symbol] = Some(*clobbered);
            }
        }
    }
}
