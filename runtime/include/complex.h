#ifndef _COMPLEX_H
#define _COMPLEX_H

#define complex _Complex
#define _Complex_I (__extension__ 1.0iF)
#define I _Complex_I

#define CMPLX(x, y) __builtin_complex((double)(x), (double)(y))
#define CMPLXF(x, y) __builtin_complex((float)(x), (float)(y))
#define CMPLXL(x, y) __builtin_complex((long double)(x), (long double)(y))

double creal(double _Complex), cimag(double _Complex), cabs(double _Complex), carg(double _Complex);
float crealf(float _Complex), cimagf(float _Complex), cabsf(float _Complex), cargf(float _Complex);
long double creall(long double _Complex), cimagl(long double _Complex);

double _Complex conj(double _Complex), cproj(double _Complex);
float _Complex conjf(float _Complex), cprojf(float _Complex);
long double _Complex conjl(long double _Complex), cprojl(long double _Complex);

#endif
