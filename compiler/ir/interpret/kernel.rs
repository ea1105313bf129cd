//! The Linux system calls that the embedded runtime makes. Files live in memory, and the clock
//! counts steps.

use rustc_hash::FxHashMap;

use super::memory::Memory;
use super::{Owner, Step, Stop, Watch, fault};
use crate::index::{Id, IndexVec, define_id};
use crate::ir::Arch;

const PROCESS_ID: i64 = 2;
const PAGE_SIZE: u64 = 4096;
const MAX_FILE_SIZE: usize = 1 << 30;
/// The clock starts at the beginning of 2001, and a step takes a nanosecond.
const EPOCH_SECONDS: u64 = 978_307_200;

const O_ACCMODE: i64 = 3;
const O_RDONLY: i64 = 0;
const O_WRONLY: i64 = 1;
const O_CREAT: i64 = 0o100;
const O_EXCL: i64 = 0o200;
const O_TRUNC: i64 = 0o1000;
const O_APPEND: i64 = 0o2000;
const O_TMPFILE: i64 = 0o20000000;

// Results of failed calls.
const ENOENT: i64 = -2;
const ESRCH: i64 = -3;
const EBADF: i64 = -9;
const ENOMEM: i64 = -12;
const EEXIST: i64 = -17;
const EINVAL: i64 = -22;
const ENOTTY: i64 = -25;
const EFBIG: i64 = -27;

define_id!(FileId, "file");

pub struct Kernel {
    arch: Arch,
    /// The first three are the standard streams.
    files: IndexVec<FileId, Vec<u8>>,
    paths: FxHashMap<Vec<u8>, FileId>,
    descriptors: Vec<Option<Descriptor>>,
}

struct Descriptor {
    file: FileId,
    position: usize,
    flags: i64,
}

impl Kernel {
    pub fn new(arch: Arch, stdin: &[u8]) -> Self {
        let files = IndexVec::from(vec![stdin.to_vec(), Vec::new(), Vec::new()]);
        let streams = files.ids().zip([O_RDONLY, O_WRONLY, O_WRONLY]);
        let descriptors =
            streams.map(|(file, flags)| Some(Descriptor { file, position: 0, flags }));
        Kernel { arch, files, paths: FxHashMap::default(), descriptors: descriptors.collect() }
    }

    /// What was written to stdout and to stderr.
    pub fn into_output(mut self) -> (Vec<u8>, Vec<u8>) {
        [1, 2].map(|stream| std::mem::take(&mut self.files[FileId::new(stream)])).into()
    }

    pub fn call(
        &mut self,
        memory: &mut Memory<impl Watch>,
        number: i64,
        [a, b, c, d]: [i64; 4],
        steps: u64,
    ) -> Step<i64> {
        use Arch::*;
        Ok(match (self.arch, number) {
            (Riscv64, 56) | (X86_64, 257) => self.open(memory.string(b)?, c),
            (Riscv64, 57) | (X86_64, 3) => self.close(a),
            (Riscv64, 62) | (X86_64, 8) => self.seek(a, b, c),
            (Riscv64, 63) | (X86_64, 0) => self.read(memory, a, b, c as usize)?,
            (Riscv64, 64) | (X86_64, 1) => self.write(a, memory.read(b, c as usize)?),
            (Riscv64, 35) | (X86_64, 263) => {
                self.paths.remove(&memory.string(b)?).map_or(ENOENT, |_| 0)
            }
            (Riscv64, 276) | (X86_64, 316) => self.rename(&memory.string(b)?, memory.string(d)?),
            (Riscv64, 29) | (X86_64, 16) => self.opened(a).map_or(EBADF, |_| ENOTTY),
            (Riscv64, 222) | (X86_64, 9) => map(memory, b as u64),
            (Riscv64, 215) | (X86_64, 11) => unmap(memory, a, b as u64),
            (Riscv64, 113) | (X86_64, 228) => tell_time(memory, a, b, steps)?,
            (Riscv64, 172) | (X86_64, 39) => PROCESS_ID,
            (Riscv64, 129) | (X86_64, 62) => match (a, b) {
                (PROCESS_ID, 0) => 0,
                (PROCESS_ID, signal) => return Err(Stop::Signal(signal as u8)),
                _ => ESRCH,
            },
            (Riscv64, 94) | (X86_64, 231) => return Err(Stop::Exit(a as u8)),
            _ => return fault(format!("the interpreter does not provide system call {number}")),
        })
    }

    fn opened(&mut self, descriptor: i64) -> Option<(&mut Descriptor, &mut Vec<u8>)> {
        let descriptor = self.descriptors.get_mut(descriptor as usize)?.as_mut()?;
        let content = &mut self.files[descriptor.file];
        Some((descriptor, content))
    }

    fn open(&mut self, path: Vec<u8>, flags: i64) -> i64 {
        let file = match self.paths.get(&path) {
            _ if flags & O_TMPFILE != 0 || path == b"/dev/null" => self.files.push(Vec::new()),
            Some(_) if flags & O_CREAT != 0 && flags & O_EXCL != 0 => return EEXIST,
            Some(&file) => file,
            None if flags & O_CREAT == 0 => return ENOENT,
            None => *self.paths.entry(path).or_insert(self.files.push(Vec::new())),
        };
        if flags & O_TRUNC != 0 {
            self.files[file].clear();
        }
        let lowest = self.descriptors.iter().position(Option::is_none).unwrap_or_else(|| {
            self.descriptors.push(None);
            self.descriptors.len() - 1
        });
        self.descriptors[lowest] = Some(Descriptor { file, position: 0, flags });
        lowest as i64
    }

    fn close(&mut self, descriptor: i64) -> i64 {
        self.descriptors.get_mut(descriptor as usize).and_then(Option::take).map_or(EBADF, |_| 0)
    }

    fn rename(&mut self, from: &[u8], to: Vec<u8>) -> i64 {
        let Some(file) = self.paths.remove(from) else { return ENOENT };
        self.paths.insert(to, file);
        0
    }

    fn seek(&mut self, descriptor: i64, offset: i64, whence: i64) -> i64 {
        let Some((descriptor, content)) = self.opened(descriptor) else { return EBADF };
        let origins = [0, descriptor.position, content.len()];
        match origins.get(whence as usize).and_then(|&from| offset.checked_add(from as i64)) {
            Some(position @ 0..) => {
                descriptor.position = position as usize;
                position
            }
            _ => EINVAL,
        }
    }

    fn read(
        &mut self,
        memory: &mut Memory<impl Watch>,
        descriptor: i64,
        to: i64,
        size: usize,
    ) -> Step<i64> {
        let readable = self.opened(descriptor).filter(|(d, _)| d.flags & O_ACCMODE != O_WRONLY);
        let Some((descriptor, content)) = readable else { return Ok(EBADF) };
        let rest = content.get(descriptor.position..).unwrap_or_default();
        let size = size.min(rest.len());
        memory.store_bytes(to, &rest[..size])?;
        descriptor.position += size;
        Ok(size as i64)
    }

    fn write(&mut self, descriptor: i64, bytes: &[u8]) -> i64 {
        let writable = self.opened(descriptor).filter(|(d, _)| d.flags & O_ACCMODE != O_RDONLY);
        let Some((descriptor, content)) = writable else { return EBADF };
        let appends = descriptor.flags & O_APPEND != 0;
        let start = if appends { content.len() } else { descriptor.position };
        let end = start + bytes.len();
        if end > MAX_FILE_SIZE {
            return EFBIG;
        }
        content.resize(content.len().max(end), 0);
        content[start..end].copy_from_slice(bytes);
        descriptor.position = end;
        bytes.len() as i64
    }
}

fn map(memory: &mut Memory<impl Watch>, size: u64) -> i64 {
    let size = size.checked_next_multiple_of(PAGE_SIZE);
    size.and_then(|size| memory.allocate(size, Owner::Kernel).ok()).unwrap_or(ENOMEM)
}

/// A mapping stays unless all of it goes at once.
fn unmap(memory: &mut Memory<impl Watch>, address: i64, size: u64) -> i64 {
    let size = size.checked_next_multiple_of(PAGE_SIZE).unwrap_or(0) as usize;
    if memory.object_at(address) == Some((Owner::Kernel, size)) {
        memory.release(address);
    }
    0
}

fn tell_time(memory: &mut Memory<impl Watch>, clock: i64, to: i64, steps: u64) -> Step<i64> {
    const CLOCK_REALTIME: i64 = 0;
    const SECOND: u64 = 1_000_000_000;
    let start = if clock == CLOCK_REALTIME { EPOCH_SECONDS } else { 0 };
    let time = [start + steps / SECOND, steps % SECOND];
    memory.store_bytes(to, time.map(u64::to_le_bytes).as_flattened())?;
    Ok(0)
}
