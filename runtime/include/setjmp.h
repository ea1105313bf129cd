#ifndef _SETJMP_H
#define _SETJMP_H

typedef __INT64_TYPE__ jmp_buf[32];

int setjmp(jmp_buf) __attribute__((__returns_twice__));
void longjmp(jmp_buf, int) __attribute__((__noreturn__));

#define setjmp setjmp

#endif
