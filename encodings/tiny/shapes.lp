\ The model keeps a stable partition of each welfare, but not every stable
\ partition. A constraint that you add can therefore make it infeasible, or
\ lower its optimum, although a stable partition meets it. To add constraints,
\ export with --complete.
\* hdg *\
Maximize
OBJ: x18 + x19 + x20 + x21 + x22 + x23
Subject To
_C1: x3 - x4 >= 0
_C10: - x12 + x20 >= 0
_C11: - x12 + x23 >= 0
_C12: - x14 + x19 >= 0
_C13: - x14 + x22 >= 0
_C14: - x16 + x18 >= 0
_C15: - x16 + x21 >= 0
_C16: - x3 + x4 = 0
_C17: - x3 + x5 = 0
_C18: - x6 + x7 = 0
_C19: - x6 + x8 = 0
_C2: x3 - x5 >= 0
_C20: x10 - x9 = 0
_C21: x11 - x9 = 0
_C22: - x12 + x13 = 0
_C23: - x14 + x15 = 0
_C24: - x16 + x17 = 0
_C25: x13 + x18 = 1
_C26: - x18 + x19 + x7 = 0
_C27: x10 - x19 = 0
_C28: x15 + x20 = 1
_C29: x11 - x20 + x21 = 0
_C3: x6 - x7 >= 0
_C30: - x21 + x4 = 0
_C31: x17 + x22 = 1
_C32: - x22 + x23 + x5 = 0
_C33: - x23 + x8 = 0
_C34: x12 + x6 + x9 = 1
_C35: x14 + x3 + x9 = 1
_C36: x16 + x3 + x6 = 1
_C4: x6 - x8 >= 0
_C5: - x10 + x9 >= 0
_C6: - x11 + x9 >= 0
_C7: x12 - x13 >= 0
_C8: x14 - x15 >= 0
_C9: x16 - x17 >= 0
Binaries
x10
x11
x12
x13
x14
x15
x16
x17
x18
x19
x20
x21
x22
x23
x3
x4
x5
x6
x7
x8
x9
End
