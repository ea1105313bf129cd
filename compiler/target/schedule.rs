//! Compiles the functions of a module in parallel, callees first.
//!
//! A function learns what its callees clobber only if they are in an earlier wave of the call
//! graph, so its code does not depend on which thread finishes first.

use super::Options;
use super::isa::Target;
use super::pipeline::{self, CLOBBERS, Context};
use super::prepare::Neighbours;
use super::select::Clobbers;
use crate::analysis::{CallGraph, FunctionId};
use crate::index::{Id, IndexVec};
use crate::ir::{Linkage, Module, Observer};
use crate::machine::code::FunctionCode;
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
    if guess <= SMALL_MODULE_BYTES {
        let code = compile_in_waves::<T>(module, options, observer, true);
        let size = |code: &FunctionCode| code.text.bytes.len() + code.text.align as usize;
        if code.iter().map(size).sum::<usize>() <= SMALL_MODULE_BYTES {
            return code;
        }
    }
    compile_in_waves::<T>(module, options, observer, false)
}

fn compile_in_waves<T: Target>(
    module: &Module,
    options: &Options,
    observer: &Observer,
    is_small_module: bool,
) -> Vec<FunctionCode> {
    let neighbours = &match T::OFFSET_BITS {
        Some(_) => Neighbours::new(module, options.relocation_model),
        None => Neighbours::default(),
    };
    let mut clobbers = Clobbers::filled(None, module.symbols.len());
    let mut finished: IndexVec<FunctionId, _> = IndexVec::filled(None, module.functions.len());
    let context =
        Context { module, options, observer, clobbers: &clobbers, neighbours, is_small_module };
    let waves: Vec<Vec<FunctionId>> = if context.wants(CLOBBERS) {
        let graph = CallGraph::new(module);
        let waves = graph.waves().into_iter();
        waves.map(|wave| wave.iter().flat_map(|it| &it.members).copied().collect()).collect()
    } else {
        vec![finished.ids().collect()]
    };

    let function = |id: FunctionId| &module.functions[id.index()];
    for mut wave in waves {
        wave.retain(|&id| module.symbols[function(id).symbol].linkage != Linkage::InlineOnly);
        let context =
            Context { module, options, observer, clobbers: &clobbers, neighbours, is_small_module };
        let results = parallel::map(wave, |id| (id, pipeline::compile::<T>(context, function(id))));
        for (id, (code, clobbered)) in results {
            if options.relocation_model.is_final(&module.symbols[code.symbol]) {
                clobbers[code.symbol] = Some(clobbered);
            }
            finished[id] = Some(code);
        }
    }
    finished.into_vec().into_iter().flatten().collect()
}
