//! Memory as separate objects. The upper half of an address names the object.
//!
//! An object that ends keeps its name for a while, so that a pointer which outlives it is caught.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::fault::{Birth, Fault, Mode, TraceId};
use super::shadow::{Shadow, Unset};
use super::{Step, Watch, fault};
use crate::index::{Id, IndexVec, define_id};
use crate::ir::verify::MAX_ALIGN;
use crate::ir::{MemType, SymbolId};

/// The lower half of an object's first address. It suits every alignment, and is not zero when an
/// address is truncated.
const START: i64 = MAX_ALIGN as i64;
/// For all live objects together.
const MAX_TOTAL_SIZE: u64 = if usize::BITS > 32 { 3 << 30 } else { 1 << 29 };
/// What a fresh stack object holds, so that reading it early shows.
const JUNK: u8 = 0xaa;
/// How many objects that have ended keep their names: on the stack, and elsewhere.
const QUARANTINE: [usize; 2] = [1 << 10, 1 << 18];

define_id!(ObjectId, "object");

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Owner {
    Symbol(SymbolId),
    /// The stack of the call that has this many others outside it.
    Call(usize),
    /// The program's arguments, its heap, and what it has mapped.
    #[default]
    Kernel,
}

impl Owner {
    fn quarantine(self) -> usize {
        usize::from(!matches!(self, Owner::Call(_)))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Life {
    Writable,
    ReadOnly,
    Freed(TraceId),
    #[default]
    Over,
}

#[derive(Default)]
pub struct Object {
    /// Empty once it has ended.
    pub bytes: Vec<u8>,
    pub size: u64,
    pub birth: Birth,
    pub life: Life,
    owner: Owner,
    shadow: Shadow,
}

impl Object {
    pub fn is_live(&self) -> bool {
        matches!(self.life, Life::Writable | Life::ReadOnly)
    }
}

pub struct Memory<'w, W> {
    /// The first is where the null pointer points.
    pub objects: IndexVec<ObjectId, Object>,
    /// The objects that have ended, oldest first, as in [`QUARANTINE`].
    ended: [VecDeque<ObjectId>; 2],
    total_size: u64,
    pub watch: &'w mut W,
}

/// The index of the object, and the offset. One before the start is huge.
#[inline]
fn split(address: i64) -> (usize, usize) {
    ((address as u64 >> 32) as usize, (address as u32).wrapping_sub(START as u32) as usize)
}

impl<'w, W: Watch> Memory<'w, W> {
    pub fn new(watch: &'w mut W) -> Self {
        let objects = vec![Object::default()].into();
        Memory { objects, ended: Default::default(), total_size: 0, watch }
    }

    /// Gives the new object's address. It is zeroed unless it is on the stack.
    pub fn allocate(&mut self, size: u64, owner: Owner, birth: Birth) -> Step<i64> {
        self.reserve(size)?;
        let id = self.fresh_object(owner);
        let object = &mut self.objects[id];
        match owner {
            Owner::Call(_) => object.bytes.resize(size as usize, JUNK),
            Owner::Symbol(_) | Owner::Kernel => object.bytes = vec![0; size as usize],
        }
        (object.size, object.birth, object.life) = (size, birth, Life::Writable);
        Ok((id.index() as i64) << 32 | START)
    }

    fn reserve(&mut self, size: u64) -> Step {
        if size > MAX_TOTAL_SIZE - self.total_size {
            return fault(format!("the program needs over {MAX_TOTAL_SIZE} bytes of memory"));
        }
        self.total_size += size;
        Ok(())
    }

    fn fresh_object(&mut self, owner: Owner) -> ObjectId {
        let ended = &mut self.ended[owner.quarantine()];
        let oldest = (ended.len() > QUARANTINE[owner.quarantine()]).then(|| ended.pop_front());
        let id = oldest.flatten().unwrap_or_else(|| self.objects.push(Object::default()));
        self.objects[id].owner = owner;
        id
    }

    /// Moves a heap block to a new object of another size. What it gains is unset if `is_tracked`.
    pub fn reallocate(&mut self, old: i64, size: u64, at: TraceId, is_tracked: bool) -> Step<i64> {
        self.reserve(size)?;
        let address = self.allocate(0, Owner::Kernel, Birth::Heap(at))?;
        let old_object = self.object_mut(old);
        let mut bytes = std::mem::take(&mut old_object.bytes);
        let mut shadow = std::mem::take(&mut old_object.shadow);
        self.release(old, Life::Freed(at));
        if is_tracked {
            shadow.resize(bytes.len(), size as usize);
        }
        bytes.resize(size as usize, 0);
        let object = self.object_mut(address);
        (object.bytes, object.shadow, object.size) = (bytes, shadow, size);
        Ok(address)
    }

    /// `address` is one that `allocate` gave.
    pub fn release(&mut self, address: i64, end: Life) {
        let id = ObjectId::new(split(address).0);
        let object = &mut self.objects[id];
        let kept_for_reuse = if matches!(object.owner, Owner::Call(_)) { 1024 } else { 0 };
        self.total_size -= object.size;
        object.bytes.clear();
        object.bytes.shrink_to(kept_for_reuse);
        object.shadow.clear(kept_for_reuse);
        object.life = end;
        self.ended[object.owner.quarantine()].push_back(id);
    }

    fn object_mut(&mut self, address: i64) -> &mut Object {
        &mut self.objects[ObjectId::new(split(address).0)]
    }

    pub fn protect(&mut self, address: i64) {
        self.object_mut(address).life = Life::ReadOnly;
    }

    /// Makes all of a new object unset.
    pub fn forget(&mut self, address: i64) {
        let object = self.object_mut(address);
        object.shadow.resize(0, object.bytes.len());
    }

    /// The object that `address` was derived from, and the offset, which may lie outside it.
    pub fn find(&self, address: i64) -> Option<(ObjectId, i64)> {
        let (index, _) = split(address);
        let offset = i64::from(address as u32) - START;
        (1..self.objects.len()).contains(&index).then(|| (ObjectId::new(index), offset))
    }

    /// The live object that starts at `address`.
    pub fn object_at(&self, address: i64) -> Option<&Object> {
        let (id, 0) = self.find(address)? else { return None };
        Some(&self.objects[id]).filter(|it| it.is_live())
    }

    #[inline]
    pub fn read(&mut self, address: i64, size: u64) -> Step<&[u8]> {
        let (index, offset) = split(address);
        match <[Object]>::get(&self.objects, index) {
            _ if size == 0 => Ok(&[]),
            Some(object) if size.saturating_add(offset as u64) <= object.bytes.len() as u64 => {
                self.watch.read(object.owner);
                Ok(&object.bytes[offset..][..size as usize])
            }
            _ => Fault::Access { mode: Mode::Read, address, size }.raise(),
        }
    }

    /// The bytes count as set from here on.
    #[inline]
    pub fn write(&mut self, address: i64, size: u64) -> Step<&mut [u8]> {
        let (index, offset) = split(address);
        match <[Object]>::get_mut(&mut self.objects, index) {
            _ if size == 0 => Ok(&mut []),
            Some(object @ Object { life: Life::Writable, .. })
                if size.saturating_add(offset as u64) <= object.size =>
            {
                self.watch.write(object.owner);
                let range = offset..offset + size as usize;
                object.shadow.set(range.clone());
                Ok(&mut object.bytes[range])
            }
            _ => Fault::Access { mode: Mode::Write, address, size }.raise(),
        }
    }

    /// What is unset in up to eight bytes that have just been read.
    #[inline]
    pub fn unset(&self, address: i64, size: usize) -> Unset {
        let (index, offset) = split(address);
        let object = &self.objects[ObjectId::new(index)];
        object.shadow.get(offset..offset + size, object.birth)
    }

    /// Says the same of bytes that have just been written.
    #[inline]
    pub fn mark(&mut self, address: i64, size: usize, unset: Unset) {
        if unset.bits != 0 {
            let (offset, object) = (split(address).1, self.object_mut(address));
            object.shadow.put(offset..offset + size, unset, object.bytes.len());
        }
    }

    #[inline]
    pub fn load(&mut self, ty: MemType, address: i64) -> Step<i64> {
        Ok(match ty {
            MemType::I8 => i8::from_le_bytes(self.read_array(address)?).into(),
            MemType::U8 => u8::from_le_bytes(self.read_array(address)?).into(),
            MemType::I16 => i16::from_le_bytes(self.read_array(address)?).into(),
            MemType::U16 => u16::from_le_bytes(self.read_array(address)?).into(),
            MemType::I32 | MemType::F32 => i32::from_le_bytes(self.read_array(address)?).into(),
            MemType::I64 | MemType::F64 => i64::from_le_bytes(self.read_array(address)?),
            MemType::I128 | MemType::V128 => unreachable!("no module that runs has {ty:?}"),
        })
    }

    #[inline]
    fn read_array<const N: usize>(&mut self, address: i64) -> Step<[u8; N]> {
        let bytes = self.read(address, N as u64)?;
        Ok(*bytes.first_chunk().expect("a read gives all that was asked for"))
    }

    #[inline]
    pub fn store(&mut self, ty: MemType, address: i64, value: i64) -> Step {
        self.store_bytes(address, &value.to_le_bytes()[..ty.size() as usize])
    }

    #[inline]
    pub fn store_bytes(&mut self, address: i64, bytes: &[u8]) -> Step {
        self.write(address, bytes.len() as u64)?.copy_from_slice(bytes);
        Ok(())
    }

    pub fn copy(&mut self, to: i64, from: i64, size: u64) -> Step {
        self.read(from, size)?;
        if (1..size).contains(&to.abs_diff(from)) {
            return fault("the ranges of a copy overlap");
        }
        self.copy_overlapping(to, from, size)
    }

    /// What is unset may be copied, and stays so.
    pub fn copy_overlapping(&mut self, to: i64, from: i64, size: u64) -> Step {
        let bytes = SmallVec::<[u8; 128]>::from_slice(self.read(from, size)?);
        let pieces = (0..bytes.len()).step_by(Shadow::GRAIN);
        let pieces = pieces.map(|at| (at as i64, Shadow::GRAIN.min(bytes.len() - at)));
        let unset: SmallVec<[_; 4]> = pieces
            .map(|(at, size)| (at, size, self.unset(from + at, size)))
            .filter(|it| it.2.bits != 0)
            .collect();
        self.store_bytes(to, &bytes)?;
        unset.into_iter().for_each(|(at, size, unset)| self.mark(to + at, size, unset));
        Ok(())
    }

    /// The bytes up to the next zero.
    pub fn string(&mut self, mut address: i64) -> Step<Vec<u8>> {
        let mut text = Vec::new();
        while let [byte @ 1..=u8::MAX] = self.read_array(address)? {
            text.push(byte);
            address += 1;
        }
        Ok(text)
    }

    pub fn allocate_words(&mut self, words: &[i64]) -> Step<i64> {
        let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        self.allocate_bytes(&bytes)
    }

    pub fn allocate_bytes(&mut self, bytes: &[u8]) -> Step<i64> {
        let address = self.allocate(bytes.len() as u64, Owner::Kernel, Birth::System)?;
        self.store_bytes(address, bytes)?;
        Ok(address)
    }
}
