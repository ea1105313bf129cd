// Provides: __kempe_errno

int __kempe_errno;
