//! The Linux system calls that the embedded runtime makes. Files live in memory, and the clock
//! counts steps.

use std::io::{self, ErrorKind};

use rustc_hash::FxHashMap;

use super::fault::Birth;
use super::memory::{Life, Memory};
use super::{Owner, Step, Stop, Streams, Watch, fault};
use crate::index::{IndexVec, define_id};
use crate::ir::Arch;

const PROCESS_ID: i64 = 2;
const PAGE_SIZE: u64 = 4096;
const MAX_FILE_SIZE: usize = 1 << 30;
const MAX_READ: u64 = 1 << 28;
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

const F_GETFL: i64 = 3;
const F_SETFL: i64 = 4;

// Results of failed calls.
const ENOENT: i64 = -2;
const ESRCH: i64 = -3;
const EBADF: i64 = -9;
const ENOMEM: i64 = -12;
const EEXIST: i64 = -17;
const EINVAL: i64 = -22;
const ENOTTY: i64 = -25;
const EFBIG: i64 = -27;
const ESPIPE: i64 = -29;

const SIGPIPE: u8 = 13;

define_id!(FileId, "file");

pub struct Kernel<'s> {
    arch: Arch,
    streams: Streams<'s>,
    is_interactive: bool,
    files: IndexVec<FileId, Vec<u8>>,
    paths: FxHashMap<Vec<u8>, FileId>,
    descriptors: Vec<Descriptor>,
}

#[derive(Clone, Copy)]
enum Descriptor {
    Closed,
    Stdin,
    Stdout,
    Stderr,
    File { id: FileId, position: usize, flags: i64 },
}

impl<'s> Kernel<'s> {
    pub fn new(arch: Arch, streams: Streams<'s>, is_interactive: bool) -> Self {
        let descriptors = vec![Descriptor::Stdin, Descriptor::Stdout, Descriptor::Stderr];
        Kernel {
            arch,
            streams,
            is_interactive,
            files: IndexVec::new(),
            paths: FxHashMap::default(),
            descriptors,
        }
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
            (Riscv, 56) | (X86_64, 257) => self.open(memory.string(b)?, c),
            (Riscv, 57) | (X86_64, 3) => self.close(a),
            (Riscv, 25) | (X86_64, 72) => self.control(a, b, c),
            (Riscv, 24) | (X86_64, 292) => self.duplicate(a, b),
            (Riscv, 62) | (X86_64, 8) => self.seek(a, b, c),
            (Riscv, 63) | (X86_64, 0) => {
                // Only the bytes that arrive are written.
                let mut buffer = vec![0; (c as u64).min(MAX_READ) as usize];
                let size = self.read(a, &mut buffer)?;
                memory.store_bytes(b, &buffer[..size.max(0) as usize]).map(|()| size)?
            }
            (Riscv, 64) | (X86_64, 1) => self.write(a, memory.read(b, c as u64)?)?,
            (Riscv, 35) | (X86_64, 263) => {
                self.paths.remove(&memory.string(b)?).map_or(ENOENT, |_| 0)
            }
            (Riscv, 276) | (X86_64, 316) => self.rename(&memory.string(b)?, memory.string(d)?),
            (Riscv, 29) | (X86_64, 16) => match self.descriptors.get(a as usize) {
                None | Some(Descriptor::Closed) => EBADF,
                Some(Descriptor::File { .. }) => ENOTTY,
                Some(_) => {
                    if self.is_interactive {
                        0
                    } else {
                        ENOTTY
                    }
                }
            },
            (Riscv, 222) | (X86_64, 9) => map(memory, b as u64),
            (Riscv, 215) | (X86_64, 11) => unmap(memory, a, b as u64),
            (Riscv, 113) | (X86_64, 228) => tell_time(memory, a, b, steps)?,
            (Riscv, 172) | (X86_64, 39) => PROCESS_ID,
            (Riscv, 129) | (X86_64, 62) => match (a, b) {
                (PROCESS_ID, 0) => 0,
                (PROCESS_ID, signal) => return Err(Stop::Signal(signal as u8)),
                _ => ESRCH,
            },
            (Riscv, 94) | (X86_64, 231) => return Err(Stop::Exit(a as u8)),
            _ => return fault(format!("the interpreter does not provide system call {number}")),
        })
    }

    fn open(&mut self, path: Vec<u8>, flags: i64) -> i64 {
        let id = match self.paths.get(&path) {
            _ if flags & O_TMPFILE != 0 || path == b"/dev/null" => self.files.push(Vec::new()),
            Some(_) if flags & O_CREAT != 0 && flags & O_EXCL != 0 => return EEXIST,
            Some(&id) => id,
            None if flags & O_CREAT == 0 => return ENOENT,
            None => *self.paths.entry(path).or_insert(self.files.push(Vec::new())),
        };
        if flags & O_TRUNC != 0 {
            self.files[id].clear();
        }
        let lowest =
            self.descriptors.iter().position(|it| matches!(it, Descriptor::Closed)).unwrap_or_else(
                || {
                    self.descriptors.push(Descriptor::Closed);
                    self.descriptors.len() - 1
                },
            );
        self.descriptors[lowest] = Descriptor::File { id, position: 0, flags };
        lowest as i64
    }

    fn close(&mut self, descriptor: i64) -> i64 {
        match self.descriptors.get_mut(descriptor as usize) {
            None | Some(Descriptor::Closed) => return EBADF,
            Some(open) => *open = Descriptor::Closed,
        }
        0
    }

    /// `fcntl`, for the flags of an open file.
    fn control(&mut self, descriptor: i64, request: i64, new: i64) -> i64 {
        match (self.descriptors.get_mut(descriptor as usize), request) {
            (None | Some(Descriptor::Closed), _) => EBADF,
            (Some(Descriptor::File { flags, .. }), F_GETFL) => *flags & (O_ACCMODE | O_APPEND),
            (Some(Descriptor::Stdin), F_GETFL) => O_RDONLY,
            (Some(_), F_GETFL) => O_WRONLY,
            (Some(Descriptor::File { flags, .. }), F_SETFL) => {
                *flags = *flags & !O_APPEND | new & O_APPEND;
                0
            }
            (Some(_), F_SETFL) => 0,
            _ => EINVAL,
        }
    }

    /// The two do not share a position, which the library cannot tell: it closes `from` at once.
    fn duplicate(&mut self, from: i64, to: i64) -> i64 {
        let open = self.descriptors.get(from as usize).copied();
        match (open, self.descriptors.get_mut(to as usize)) {
            (None | Some(Descriptor::Closed), _) | (_, None) => return EBADF,
            (Some(open), Some(replaced)) => *replaced = open,
        }
        to
    }

    fn rename(&mut self, from: &[u8], to: Vec<u8>) -> i64 {
        let Some(file) = self.paths.remove(from) else { return ENOENT };
        self.paths.insert(to, file);
        0
    }

    fn seek(&mut self, descriptor: i64, offset: i64, whence: i64) -> i64 {
        let (size, position) = match self.descriptors.get_mut(descriptor as usize) {
            Some(Descriptor::File { id, position, .. }) => (self.files[*id].len(), position),
            None | Some(Descriptor::Closed) => return EBADF,
            Some(_) => return ESPIPE,
        };
        let origins = [0, *position, size];
        match origins.get(whence as usize).and_then(|&from| offset.checked_add(from as i64)) {
            Some(target @ 0..) => {
                *position = target as usize;
                target
            }
            _ => EINVAL,
        }
    }

    fn read(&mut self, descriptor: i64, buffer: &mut [u8]) -> Step<i64> {
        match self.descriptors.get_mut(descriptor as usize) {
            Some(Descriptor::Stdin) => transferred(self.streams.stdin.read(buffer)),
            Some(Descriptor::File { id, position, flags }) if *flags & O_ACCMODE != O_WRONLY => {
                let rest = self.files[*id].get(*position..).unwrap_or_default();
                let size = buffer.len().min(rest.len());
                buffer[..size].copy_from_slice(&rest[..size]);
                *position += size;
                Ok(size as i64)
            }
            _ => Ok(EBADF),
        }
    }

    fn write(&mut self, descriptor: i64, bytes: &[u8]) -> Step<i64> {
        let stream = match self.descriptors.get_mut(descriptor as usize) {
            Some(Descriptor::Stdout) => &mut self.streams.stdout,
            Some(Descriptor::Stderr) => &mut self.streams.stderr,
            Some(Descriptor::File { id, position, flags }) if *flags & O_ACCMODE != O_RDONLY => {
                let content = &mut self.files[*id];
                let start = if *flags & O_APPEND != 0 { content.len() } else { *position };
                let end = start + bytes.len();
                if end > MAX_FILE_SIZE {
                    return Ok(EFBIG);
                }
                content.resize(content.len().max(end), 0);
                content[start..end].copy_from_slice(bytes);
                *position = end;
                return Ok(bytes.len() as i64);
            }
            _ => return Ok(EBADF),
        };
        transferred(stream.write_all(bytes).and_then(|()| stream.flush()).map(|()| bytes.len()))
    }
}

fn transferred(result: io::Result<usize>) -> Step<i64> {
    match result {
        Ok(size) => Ok(size as i64),
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Err(Stop::Signal(SIGPIPE)),
        Err(error) => fault(format!("a standard stream has failed: {error}")),
    }
}

fn map(memory: &mut Memory<impl Watch>, size: u64) -> i64 {
    let size = size.checked_next_multiple_of(PAGE_SIZE);
    size.and_then(|size| memory.allocate(size, Owner::Kernel, Birth::System).ok()).unwrap_or(ENOMEM)
}

/// A mapping stays unless all of it goes at once.
fn unmap(memory: &mut Memory<impl Watch>, address: i64, size: u64) -> i64 {
    let size = size.checked_next_multiple_of(PAGE_SIZE).unwrap_or(0);
    if memory.object_at(address).is_some_and(|it| it.birth == Birth::System && it.size == size) {
        memory.release(address, Life::Over);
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
