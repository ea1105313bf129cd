//! Rewrites of legalized SSA that suit the machine rather than the optimizer. None changes an edge.

mod addresses;
mod anchors;
mod increments;
mod offsets;
mod slots;

pub use anchors::Anchors;

use super::calls::Lowered;
use super::profile::Profile;
use crate::arch::Machine;

pub fn run(
    Lowered { function, slot_kinds, .. }: &mut Lowered,
    profile: &Profile,
    machine: &Machine,
    anchors: &Anchors,
) {
    slots::forward_slots(function, slot_kinds, profile);
    if machine.tuning.overlaps_iterations {
        addresses::advance_addresses(function, profile);
    }
    increments::delay_increments(function, profile, machine);
    if !machine.features.symbol_in_address {
        offsets::share_far_offsets(function, profile, machine.features.immediate_bits);
        anchors.share_addresses(function, machine.features.immediate_bits);
    }
}
