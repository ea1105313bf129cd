/* Makes a SysY program valid C++, where named constants may be array sizes. */
extern "C" {
int getint(), getch(), getarray(void *), getfarray(void *);
float getfloat();
void putint(int), putch(int), putfloat(float), putarray(int, const void *), putfarray(int, const void *);
void putf(const char *, ...), _sysy_starttime(int), _sysy_stoptime(int);
}

#define starttime() _sysy_starttime(__LINE__)
#define stoptime() _sysy_stoptime(__LINE__)
#define const constexpr

/* Keywords that SysY programs use as names. */
#define bool bool_
#define case case_
#define char char_
#define class class_
#define default default_
#define delete delete_
#define double double_
#define false false_
#define long long_
#define new new_
#define operator operator_
#define short short_
#define template template_
#define this this_
#define true true_
#define try try_
#define union union_
