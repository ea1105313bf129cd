//! Memory as separate objects. The upper half of an address names the object.

use super::{Step, Watch, fault};
use crate::ir::verify::MAX_ALIGN;
use crate::ir::{MemType, SymbolId};

/// The lower half of an object's first address. It suits every alignment, and is not zero when an
/// address is truncated.
const START: i64 = MAX_ALIGN as i64;
/// For all live objects together.
const MAX_TOTAL_SIZE: usize = 3 << 30;
/// What a fresh stack object holds, so that reading it early shows.
const JUNK: u8 = 0xaa;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Symbol(SymbolId),
    /// The stack of the call that has this many others outside it.
    Call(usize),
    /// The program's arguments, and what it has mapped.
    Kernel,
}

#[derive(Default)]
struct Object {
    /// Padded to a whole word, since string functions read words.
    bytes: Vec<u8>,
    /// Zero if the object is read-only.
    writable_size: usize,
    /// `None` once it is freed.
    owner: Option<Owner>,
}

pub struct Memory<'w, W> {
    objects: Vec<Object>,
    free: Vec<usize>,
    total_size: usize,
    pub watch: &'w mut W,
}

fn split(address: i64) -> (usize, usize) {
    ((address as u64 >> 32) as usize, (address as u32).wrapping_sub(START as u32) as usize)
}

impl<'w, W: Watch> Memory<'w, W> {
    pub fn new(watch: &'w mut W) -> Self {
        Memory { objects: vec![Object::default()], free: Vec::new(), total_size: 0, watch }
    }

    /// Gives the new object's address. It is zeroed unless it is on the stack.
    pub fn allocate(&mut self, size: u64, owner: Owner) -> Step<i64> {
        if size > (MAX_TOTAL_SIZE - self.total_size) as u64 {
            return fault(format!("the program needs over {MAX_TOTAL_SIZE} bytes of memory"));
        }
        let index = self.free.pop().unwrap_or_else(|| {
            self.objects.push(Object::default());
            self.objects.len() - 1
        });
        let (object, padded) = (&mut self.objects[index], size.next_multiple_of(8) as usize);
        match owner {
            Owner::Call(_) => object.bytes.resize(padded, JUNK),
            Owner::Symbol(_) | Owner::Kernel => object.bytes = vec![0; padded],
        }
        (object.writable_size, object.owner) = (size as usize, Some(owner));
        self.total_size += padded;
        Ok((index as i64) << 32 | START)
    }

    /// `address` is one that `allocate` gave.
    pub fn release(&mut self, address: i64) {
        const KEPT_FOR_REUSE: usize = 4096;
        let (index, _) = split(address);
        let object = &mut self.objects[index];
        self.total_size -= object.bytes.len();
        object.bytes.clear();
        object.bytes.shrink_to(KEPT_FOR_REUSE);
        (object.writable_size, object.owner) = (0, None);
        self.free.push(index);
    }

    pub fn protect(&mut self, address: i64) {
        self.objects[split(address).0].writable_size = 0;
    }

    /// The owner and the padded size of the object that starts at `address`.
    pub fn object_at(&self, address: i64) -> Option<(Owner, usize)> {
        let (index, offset) = split(address);
        let object = self.objects.get(index).filter(|_| offset == 0)?;
        Some((object.owner?, object.bytes.len()))
    }

    #[inline]
    pub fn read(&mut self, address: i64, size: usize) -> Step<&[u8]> {
        let (index, offset) = split(address);
        match self.objects.get(index) {
            Some(&Object { ref bytes, owner: Some(owner), .. })
                if offset.saturating_add(size) <= bytes.len() =>
            {
                self.watch.read(owner);
                Ok(&bytes[offset..offset + size])
            }
            _ if size == 0 => Ok(&[]),
            _ => fault(format!("a read of {size} bytes at {address:#x} is outside every object")),
        }
    }

    #[inline]
    pub fn write(&mut self, address: i64, size: usize) -> Step<&mut [u8]> {
        let (index, offset) = split(address);
        match self.objects.get_mut(index) {
            Some(&mut Object { ref mut bytes, writable_size, owner: Some(owner) })
                if offset.saturating_add(size) <= writable_size =>
            {
                self.watch.write(owner);
                Ok(&mut bytes[offset..offset + size])
            }
            _ if size == 0 => Ok(&mut []),
            _ => {
                fault(format!("a write of {size} bytes at {address:#x} is outside writable memory"))
            }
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
        Ok(*self.read(address, N)?.first_chunk().expect("a read gives all that was asked for"))
    }

    #[inline]
    pub fn store(&mut self, ty: MemType, address: i64, value: i64) -> Step {
        self.store_bytes(address, &value.to_le_bytes()[..ty.size() as usize])
    }

    #[inline]
    pub fn store_bytes(&mut self, address: i64, bytes: &[u8]) -> Step {
        self.write(address, bytes.len())?.copy_from_slice(bytes);
        Ok(())
    }

    pub fn copy(&mut self, to: i64, from: i64, size: u64) -> Step {
        if (1..size).contains(&to.abs_diff(from)) {
            return fault("the ranges of a copy overlap");
        }
        let bytes = smallvec::SmallVec::<[u8; 128]>::from_slice(self.read(from, size as usize)?);
        self.store_bytes(to, &bytes)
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
        let address = self.allocate(bytes.len() as u64, Owner::Kernel)?;
        self.store_bytes(address, bytes)?;
        Ok(address)
    }
}
