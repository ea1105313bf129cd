//! The dependences among the instructions of one region, and the values that flow between them.

use smallvec::SmallVec;

use super::{Base, Description};
use crate::arch::tuning::{Kind, Pipeline};
use crate::machine::{Class, Inst, Instruction, Op, Reach, Reg};

/// A position in the region.
pub type NodeId = usize;

pub struct Node {
    /// `None` for a copy that coalescing is likely to remove.
    pub kind: Option<Kind>,
    /// The cycles from the issue of its first instruction to that of its last.
    pub lead: u32,
    /// What must come before it, each with the cycles that must lie between.
    pub needs: SmallVec<[(u16, u16); 4]>,
    /// What must come after it.
    pub unblocks: SmallVec<[u16; 4]>,
    /// The cycles from its issue to the end of the longest chain that starts with it.
    pub height: u32,
    /// Positions in [`Graph::values`], each once.
    pub reads: SmallVec<[u16; 3]>,
    pub result: Option<u16>,
}

/// What a register holds from one write to the next.
pub struct Value {
    pub class: Class,
    pub writer: Option<NodeId>,
    /// Ascending.
    pub readers: SmallVec<[u16; 4]>,
    /// It is needed after the region.
    pub outlives: bool,
    reg: Reg,
}

#[derive(Clone, Copy)]
struct Access {
    node: NodeId,
    writes: bool,
    reach: Option<Reach>,
    is_spill: bool,
    /// A register stands for the value that it holds here.
    base: (Base, Option<u16>),
    bytes: (i64, i64),
}

impl Access {
    fn must_precede(&self, later: &Access) -> bool {
        let writes = self.writes || later.writes;
        if self.is_spill || later.is_spill {
            return writes && self.base == later.base;
        }
        match (self.reach, later.reach) {
            (None, None) => true,
            (Some(_), Some(_)) if self.base == later.base => {
                writes && self.bytes.0 < later.bytes.1 && later.bytes.0 < self.bytes.1
            }
            // A store may change the type of allocated memory, so tags free only a later load.
            (Some(first), Some(second)) => {
                writes
                    && first.may_share_object(second)
                    && (later.writes || first.tag.may_overlap(second.tag))
            }
            _ => writes,
        }
    }
}

/// One graph serves all regions of a function in turn.
pub struct Graph {
    pub pipeline: &'static Pipeline,
    pub nodes: Vec<Node>,
    pub values: Vec<Value>,
    accesses: Vec<Access>,
    /// By register index.
    current: Vec<Option<u16>>,
}

impl Graph {
    pub fn new(pipeline: &'static Pipeline, registers: usize) -> Self {
        let current = vec![None; registers];
        Graph { pipeline, nodes: Vec::new(), values: Vec::new(), accesses: Vec::new(), current }
    }

    /// Each of `ties` is a variable of a loop and its next value. They can share a register only
    /// if the new one is not written while the old one is still to be read.
    pub fn build<I: Instruction>(
        &mut self,
        insts: &[Inst<I>],
        descriptions: &[Description],
        ties: &[(Reg, Reg)],
        outlives: impl Fn(Reg) -> bool,
    ) {
        self.values.drain(..).for_each(|value| self.current[value.reg.index()] = None);
        self.nodes.clear();
        self.accesses.clear();
        for (inst, description) in insts.iter().zip(descriptions) {
            self.add(inst, description, ties);
        }
        for (id, value) in self.values.iter_mut().enumerate() {
            value.outlives =
                self.current[value.reg.index()] == Some(id as u16) && outlives(value.reg);
        }
        for id in (0..self.nodes.len()).rev() {
            let (before, rest) = self.nodes.split_at_mut(id);
            for &(earlier, distance) in &rest[0].needs {
                let earlier = &mut before[usize::from(earlier)];
                earlier.height = earlier.height.max(rest[0].height + u32::from(distance));
                earlier.unblocks.push(id as u16);
            }
        }
    }

    fn add<I: Instruction>(&mut self, inst: &Inst<I>, it: &Description, ties: &[(Reg, Reg)]) {
        let id = self.nodes.len();
        let lead = u32::from(it.lead);
        let mut node = Node {
            kind: it.kind,
            lead,
            needs: SmallVec::new(),
            unblocks: SmallVec::new(),
            height: it.kind.map_or(0, |kind| lead + self.pipeline.latency(kind)),
            reads: SmallVec::new(),
            result: None,
        };
        let mut written = None;
        inst.op.for_each_operand(|reg, role| {
            if role.reads() && Some(reg) != I::REGISTERS.zero {
                let is_address = it.place.is_some_and(|place| place.base == Base::Reg(reg));
                self.read(&mut node, reg, is_address);
            }
            written = if role.writes() { Some(reg) } else { written };
        });
        if let Some(place) = it.place {
            let value =
                if let Base::Reg(reg) = place.base { self.current[reg.index()] } else { None };
            let access = Access {
                node: id,
                writes: it.kind == Some(Kind::Store),
                reach: inst.reach,
                is_spill: matches!(inst.op, Op::Spill { .. } | Op::Reload { .. }),
                base: (place.base, value),
                bytes: (place.offset.into(), i64::from(place.offset) + i64::from(place.size)),
            };
            let earlier = self.accesses.iter().filter(|other| other.must_precede(&access));
            node.needs.extend(earlier.map(|other| (other.node as u16, 0)));
            self.accesses.push(access);
        }
        if let Some(reg) = written {
            let tied = ties.iter().filter(|tie| tie.1 == reg).map(|tie| tie.0);
            for old in tied.chain([reg]).filter_map(|reg| self.current[reg.index()]) {
                let Value { writer, readers, .. } = &self.values[usize::from(old)];
                let users = readers.iter().copied().chain(writer.map(|it| it as u16));
                node.needs.extend(users.filter(|&it| it != id as u16).map(|it| (it, 0)));
            }
            node.result = Some(self.new_value(reg, Some(id)));
        }
        self.nodes.push(node);
    }

    fn read(&mut self, node: &mut Node, reg: Reg, is_address: bool) {
        let id = self.current[reg.index()].unwrap_or_else(|| self.new_value(reg, None));
        if node.reads.contains(&id) {
            return;
        }
        node.reads.push(id);
        let value = &mut self.values[usize::from(id)];
        value.readers.push(self.nodes.len() as u16);
        if let Some(writer) = value.writer {
            let Node { kind, lead, .. } = self.nodes[writer];
            let consumer = node.kind.unwrap_or(Kind::Simple);
            let distance =
                kind.map_or(0, |kind| lead + self.pipeline.distance(kind, consumer, is_address));
            node.needs.push((writer as u16, distance as u16));
        }
    }

    fn new_value(&mut self, reg: Reg, writer: Option<NodeId>) -> u16 {
        let (id, readers) = (self.values.len() as u16, SmallVec::new());
        self.values.push(Value { class: reg.class(), writer, readers, outlives: false, reg });
        self.current[reg.index()] = Some(id);
        id
    }
}
