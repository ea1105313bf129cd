//! Mini-C and SysY, from text to IR.
