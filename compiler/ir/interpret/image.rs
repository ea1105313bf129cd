//! Loads a module into memory, and starts it.

use super::fault::Birth;
use super::machine::Machine;
use super::{FLUSH_HOOK, Owner, Step, Stop, Watch, fault};
use crate::index::{Id, IndexVec};
use crate::ir::{Content, Hook, Linkage, MemType, SymbolId};

impl<W: Watch> Machine<'_, '_, W> {
    /// Runs the program to its end.
    pub fn start(&mut self) -> Step<std::convert::Infallible> {
        self.place_symbols()?;
        let constructors = self.hook_array(&self.module.constructors, "__init_array")?;
        let destructors = self.hook_array(&self.module.destructors, "__fini_array")?;
        self.fill_data()?;
        let stack = self.initial_stack()?;
        if let Some(start) = self.find("__kempe_start") {
            self.run_function(self.addresses[start], &[stack])?;
            return fault("`__kempe_start` has returned");
        }
        let Some(main) = self.find("main") else { return fault("the program has no `main`") };
        for constructor in constructors {
            self.run_function(constructor, &[])?;
        }
        let argc = self.options.args.len() as i64;
        let status = self.run_function(self.addresses[main], &[argc, stack + 8])?;
        for destructor in destructors.into_iter().rev() {
            self.run_function(destructor, &[])?;
        }
        Err(Stop::Exit(status as u8))
    }

    /// After a fault, lets out what the program had printed.
    pub fn flush_streams(&mut self) {
        self.frames.clear();
        let hook = self.find(FLUSH_HOOK).and_then(|it| <[i64]>::get(&self.addresses, it.index()));
        if let Some(Ok(flush)) = hook.map(|&hook| self.memory.load(MemType::I64, hook)) {
            // The hook may be null, and the streams may be what was broken.
            _ = self.run_function(flush, &[]);
        }
    }

    fn find(&self, name: &str) -> Option<SymbolId> {
        let mut symbols = self.module.symbols.entries();
        let found = symbols.find(|(_, s)| &*s.name == name && s.linkage != Linkage::Internal);
        found.map(|(id, _)| id)
    }

    /// A function or an undefined symbol is an object without bytes. Its labels follow a function.
    fn place_symbols(&mut self) -> Step {
        let mut sizes = IndexVec::<SymbolId, u64>::filled(0, self.module.symbols.len());
        self.module.data.iter().for_each(|data| sizes[data.symbol] = data.size);
        for (id, symbol) in self.module.symbols.entries() {
            let is_null = !symbol.defined && symbol.linkage == Linkage::Weak;
            let address = if is_null {
                0
            } else {
                self.memory.allocate(sizes[id], Owner::Symbol(id), Birth::Symbol(id))?
            };
            self.addresses.push(address);
        }
        for function in &self.module.functions {
            for (&label, offset) in function.labels.iter().zip(1..) {
                self.addresses[label] = self.addresses[function.symbol] + offset;
            }
        }
        Ok(())
    }

    /// Defines the symbols that bound the array, and gives its contents.
    fn hook_array(&mut self, hooks: &[Hook], name: &str) -> Step<Vec<i64>> {
        let mut hooks = hooks.to_vec();
        hooks.sort_by_key(|hook| hook.priority.map_or(u32::MAX, u32::from));
        let functions: Vec<i64> = hooks.iter().map(|hook| self.addresses[hook.function]).collect();
        let start = self.memory.allocate_words(&functions)?;
        for (bound, address) in [("start", start), ("end", start + 8 * functions.len() as i64)] {
            if let Some(symbol) = self.find(&format!("{name}_{bound}")) {
                self.addresses[symbol] = address;
            }
        }
        Ok(functions)
    }

    fn fill_data(&mut self) -> Step {
        for data in &self.module.data {
            let base = self.addresses[data.symbol];
            for chunk in &data.chunks {
                let at = base + chunk.offset as i64;
                match chunk.content {
                    Content::Bytes(ref bytes) => self.memory.store_bytes(at, bytes)?,
                    Content::Address(symbol, offset) => {
                        let address = self.addresses[symbol].wrapping_add(offset);
                        self.memory.store(MemType::I64, at, address)?;
                    }
                    Content::Distance(distance) => {
                        let bytes = distance.bytes(|label| self.addresses[label]);
                        self.memory.store_bytes(at, &bytes)?;
                    }
                }
            }
            if data.read_only {
                self.memory.protect(base);
            }
        }
        Ok(())
    }

    /// As Linux leaves it: `argc`, the arguments, an empty environment and auxiliary vector.
    fn initial_stack(&mut self) -> Step<i64> {
        let mut words = vec![self.options.args.len() as i64];
        for arg in &self.options.args {
            words.push(self.memory.allocate_bytes(&[arg, &b"\0"[..]].concat())?);
        }
        words.extend([0; 4]);
        self.memory.allocate_words(&words)
    }
}
