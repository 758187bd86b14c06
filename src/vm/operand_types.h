// Included by operands.h once for each WIDTH.
#define INT(name) int32_t name;
#define CELL(name) Cell name;
#define LINK(name) const uint8_t *name;
PRIMITIVES(PACKED, )
#undef INT
#define INT(name) ptrdiff_t name;
PRIMITIVES(HELD, )
#undef INT
#undef CELL
#undef LINK

#define INT(name) packed->name,
#define CELL INT
#define LINK INT
PRIMITIVES(UNPACK, )
#undef INT
#undef CELL
#undef LINK
