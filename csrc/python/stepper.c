/* What users call on a State at every move, as a Python type of its own.
 *
 * Everything else goes through cffi. There a call and a pointer into a new array cost about 0.9
 * microseconds, which is several times the work itself on a small board. */
#include <Python.h>

#include <string.h>
#include <structmember.h>

#include "family.h"

/* The fields of Notation in kinrow/native/stepping.py, which all the states of a game share. */
enum { GAME, NEW_MASK, NEW_PLANES, NAMES, WRITE_MOVE, NUMBERS };

typedef struct {
    PyObject base;
    kr_state *state; /* NULL until it is attached */
    PyObject *owner; /* keeps the state alive: a Position, or for a copy a bytearray */
    PyObject *origin, *notation;
    PyObject *played; /* a list of the moves' numbers */
} Stepper;

/* NULL with an exception if it is not attached. */
static const Family *family_of(const Stepper *self) {
    if (!self->state) PyErr_SetString(PyExc_TypeError, "make a state with game.start()");
    return self->state ? self->state->game->family : NULL;
}

static PyObject *shared(const Stepper *self, int field) {
    return PyTuple_GetItem(self->notation, field);
}

static PyObject *attach(Stepper *self, PyObject *arguments) {
    PyObject *address, *owner, *origin, *notation;
    if (!PyArg_ParseTuple(arguments, "OOOO!", &address, &owner, &origin, &PyTuple_Type, &notation))
        return NULL;
    if (self->state) return PyErr_Format(PyExc_TypeError, "a state is attached only once");
    if (!(self->played = PyList_New(0)) || !(self->state = PyLong_AsVoidPtr(address)))
        return PyErr_NoMemory();
    self->owner = Py_NewRef(owner);
    self->origin = Py_NewRef(origin);
    self->notation = Py_NewRef(notation);
    Py_RETURN_NONE;
}

static PyObject *copy(Stepper *self, PyObject *Py_UNUSED(none)) {
    const Family *family = family_of(self);
    Stepper *clone = family ? (Stepper *)PyType_GenericAlloc(Py_TYPE(&self->base), 0) : NULL;
    if (!clone) return NULL;
    clone->origin = Py_NewRef(self->origin);
    clone->notation = Py_NewRef(self->notation);
    if (!(clone->owner = PyByteArray_FromStringAndSize(NULL, (Py_ssize_t)family->state_size)) ||
        !(clone->played = PyList_GetSlice(self->played, 0, PY_SSIZE_T_MAX))) {
        Py_DECREF(clone);
        return NULL;
    }
    clone->state = memcpy(PyByteArray_AsString(clone->owner), self->state,
                          (size_t)self->state->game->info.state_bytes);
    return &clone->base;
}

/* A user's game may hold a state, which refers back to it. */
static int traverse(Stepper *self, visitproc visit, void *arg) {
    Py_VISIT(Py_TYPE(&self->base));
    Py_VISIT(self->owner);
    Py_VISIT(self->notation);
    return 0;
}

static void destroy(Stepper *self) {
    PyTypeObject *type = Py_TYPE(&self->base);
    PyObject_GC_UnTrack(self);
    Py_XDECREF(self->owner);
    Py_XDECREF(self->origin);
    Py_XDECREF(self->notation);
    Py_XDECREF(self->played);
    PyObject_GC_Del(self);
    Py_DECREF(type);
}

/* ---- Moves ---- */

static PyObject *step(Stepper *self, PyObject *action) {
    const Family *family = family_of(self);
    if (!family) return NULL;
    long number = PyLong_AsLong(action);
    int32_t move = within(number, 0, INT32_MAX) ? family->state_step(self->state, (int32_t)number)
                                                : KR_ILLEGAL_MOVE;
    if (move < 0) {
        PyErr_Clear(); /* the subclass raises a better one */
        return PyObject_CallMethod(&self->base, "_refuse", "(O)", action);
    }
    PyObject *item = PyLong_FromLong(move);
    int failed = item ? PyList_Append(self->played, item) : -1;
    Py_XDECREF(item);
    return failed ? NULL : Py_NewRef(Py_None);
}

/* The subclass reads any text that it has not seen before, and says why a move is illegal. */
static PyObject *play(Stepper *self, PyObject *move) {
    const Family *family = family_of(self);
    if (!family) return NULL;
    PyObject *number =
        PyUnicode_CheckExact(move) ? PyDict_GetItem(shared(self, NUMBERS), move) : NULL;
    if (!number || family->state_play(self->state, (int32_t)PyLong_AsLong(number)) != KR_OK)
        return PyObject_CallMethod(&self->base, "_read_and_play", "(O)", move);
    return PyList_Append(self->played, number) ? NULL : Py_NewRef(Py_None);
}

/* `names` has None for a move that has not been written yet. */
static PyObject *name_of(const Stepper *self, PyObject *names, Py_ssize_t room, long move) {
    bool has_place = within(move, 0, room - 1);
    PyObject *name = has_place ? PyList_GetItem(names, move) : Py_None;
    if (name != Py_None) return Py_XNewRef(name);
    name = PyObject_CallFunction(shared(self, WRITE_MOVE), "l", move);
    if (name && has_place) PyList_SetItem(names, move, Py_NewRef(name));
    return name;
}

/* The names of so many moves, which with no `moves` are the first that were played. */
static PyObject *written(const Stepper *self, const int32_t *moves, Py_ssize_t count) {
    PyObject *list = PyList_New(count), *names = shared(self, NAMES);
    Py_ssize_t room = PyList_Size(names);
    for (Py_ssize_t i = 0; list && i < count; i++) {
        long move = moves ? moves[i] : PyLong_AsLong(PyList_GetItem(self->played, i));
        PyObject *name = name_of(self, names, room, move);
        if (!name || PyList_SetItem(list, i, name)) Py_CLEAR(list);
    }
    return list;
}

static PyObject *legal_moves(Stepper *self, PyObject *Py_UNUSED(none)) {
    const Family *family = family_of(self);
    int32_t moves[KR_MAX_MOVES];
    return family ? written(self, moves, family->state_moves(self->state, moves)) : NULL;
}

static PyObject *get_moves(Stepper *self, void *Py_UNUSED(closure)) {
    return family_of(self) ? written(self, NULL, PyList_Size(self->played)) : NULL;
}

/* ---- The position ---- */

static PyObject *filled_array(const Stepper *self, bool is_mask) {
    const Family *family = family_of(self);
    if (!family) return NULL;
    PyObject *array = PyObject_CallNoArgs(shared(self, is_mask ? NEW_MASK : NEW_PLANES));
    Py_buffer view;
    if (!array || PyObject_GetBuffer(array, &view, PyBUF_WRITABLE)) {
        Py_XDECREF(array);
        return NULL;
    }
    if (is_mask)
        family->state_mask(self->state, view.buf);
    else
        family->state_observe(self->state, KR_NOBODY, view.buf);
    PyBuffer_Release(&view);
    return array;
}

static PyObject *legal_mask(Stepper *self, PyObject *Py_UNUSED(none)) {
    return filled_array(self, true);
}

static PyObject *observation(Stepper *self, PyObject *Py_UNUSED(none)) {
    return filled_array(self, false);
}

static PyObject *get_game(Stepper *self, void *Py_UNUSED(closure)) {
    return family_of(self) ? Py_XNewRef(shared(self, GAME)) : NULL;
}

static PyObject *get_to_move(Stepper *self, void *Py_UNUSED(closure)) {
    const Family *family = family_of(self);
    return family ? PyLong_FromLong(family->state_view(self->state).to_move) : NULL;
}

static PyObject *get_over(Stepper *self, void *Py_UNUSED(closure)) {
    const Family *family = family_of(self);
    return family ? PyBool_FromLong(family->state_view(self->state).over) : NULL;
}

static PyObject *get_winner(Stepper *self, void *Py_UNUSED(closure)) {
    const Family *family = family_of(self);
    if (!family) return NULL;
    int winner = family->state_view(self->state).winner;
    return winner == KR_NOBODY ? Py_NewRef(Py_None) : PyLong_FromLong(winner);
}

/* ---- The type ---- */

static PyMethodDef METHODS[] = {
    {"_attach", (PyCFunction)attach, METH_VARARGS, NULL},
    {"copy", (PyCFunction)copy, METH_NOARGS,
     "copy($self, /)\n--\n\nA state of its own, with the same moves."},
    {"step", (PyCFunction)step, METH_O,
     "step($self, action, /)\n--\n\n"
     "Plays by action number. Raises ValueError if it is illegal, and then changes nothing."},
    {"play", (PyCFunction)play, METH_O,
     "play($self, move, /)\n--\n\n"
     "Plays a move. Raises ValueError if it is illegal, and then changes nothing."},
    {"legal_moves", (PyCFunction)legal_moves, METH_NOARGS,
     "legal_moves($self, /)\n--\n\nA list of text."},
    {"legal_mask", (PyCFunction)legal_mask, METH_NOARGS,
     "legal_mask($self, /)\n--\n\nbool [actions]."},
    {"observation", (PyCFunction)observation, METH_NOARGS,
     "observation($self, /)\n--\n\nint8 [planes, height, width], for the side to move."},
    {0}};

static PyGetSetDef PROPERTIES[] = {
    {"game", (getter)get_game, NULL, NULL, NULL},
    {"moves", (getter)get_moves, NULL, "A new list of the moves so far.", NULL},
    {"to_move", (getter)get_to_move, NULL, "0 for the first player, and 1 for the second.", NULL},
    {"over", (getter)get_over, NULL, NULL, NULL},
    {"winner", (getter)get_winner, NULL, "0 or 1; None in a drawn or unfinished game.", NULL},
    {0}};

static PyMemberDef MEMBERS[] = {{"_owner", T_OBJECT_EX, offsetof(Stepper, owner), READONLY, NULL},
                                {"_origin", T_OBJECT_EX, offsetof(Stepper, origin), READONLY, NULL},
                                {"_played", T_OBJECT_EX, offsetof(Stepper, played), READONLY, NULL},
                                {0}};

static PyType_Slot SLOTS[] = {{Py_tp_methods, METHODS}, {Py_tp_getset, PROPERTIES},
                              {Py_tp_members, MEMBERS}, {Py_tp_traverse, traverse},
                              {Py_tp_dealloc, destroy}, {0}};

static PyType_Spec SPEC = {"kinrow.native._stepper.Stepper", sizeof(Stepper), 0,
                           Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE | Py_TPFLAGS_HAVE_GC, SLOTS};

static PyModuleDef MODULE = {PyModuleDef_HEAD_INIT, .m_name = "_stepper", .m_size = -1};

PyMODINIT_FUNC PyInit__stepper(void) {
    PyObject *module = PyModule_Create(&MODULE), *type = module ? PyType_FromSpec(&SPEC) : NULL;
    if (!type || PyModule_AddObjectRef(module, "Stepper", type)) Py_CLEAR(module);
    Py_XDECREF(type);
    return module;
}
