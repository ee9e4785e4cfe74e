/* The three methods of a State that users call at every move, as a Python type of their own.
 *
 * Everything else goes through cffi. There a call and a pointer into a new array cost about 0.9
 * microseconds, which is several times the work itself on a small board. */
#include <Python.h>

#include "family.h"

typedef struct {
    PyObject base;
    kr_state *state;    /* NULL until it is attached */
    PyObject *owner;    /* keeps the state alive */
    PyObject *new_mask; /* each gives a new array of the right shape */
    PyObject *new_planes;
    PyObject *played; /* a list, to which each step adds its move */
} Stepper;

static bool is_attached(const Stepper *self) {
    if (!self->state) PyErr_SetString(PyExc_TypeError, "make a state with game.start()");
    return self->state;
}

static PyObject *attach(PyObject *object, PyObject *arguments) {
    Stepper *self = (Stepper *)object;
    PyObject *address, *owner, *new_mask, *new_planes, *played;
    if (!PyArg_UnpackTuple(arguments, "_attach", 5, 5, &address, &owner, &new_mask, &new_planes,
                           &played))
        return NULL;
    if (self->state) return PyErr_Format(PyExc_TypeError, "a state is attached only once");
    if (!(self->state = PyLong_AsVoidPtr(address))) return PyErr_NoMemory();
    self->owner = Py_NewRef(owner);
    self->new_mask = Py_NewRef(new_mask);
    self->new_planes = Py_NewRef(new_planes);
    self->played = Py_NewRef(played);
    Py_RETURN_NONE;
}

/* What it holds never refers back to it, so the cycle collector need not know of it. */
static void destroy(PyObject *object) {
    Stepper *self = (Stepper *)object;
    PyTypeObject *type = Py_TYPE(object);
    Py_XDECREF(self->owner);
    Py_XDECREF(self->new_mask);
    Py_XDECREF(self->new_planes);
    Py_XDECREF(self->played);
    ((freefunc)PyType_GetSlot(type, Py_tp_free))(object);
    Py_DECREF(type);
}

static PyObject *step(PyObject *object, PyObject *action) {
    Stepper *self = (Stepper *)object;
    if (!is_attached(self)) return NULL;
    long number = PyLong_AsLong(action);
    int32_t move = within(number, 0, INT32_MAX)
                       ? self->state->game->family->state_step(self->state, (int32_t)number)
                       : KR_ILLEGAL_MOVE;
    if (move < 0) {
        PyErr_Clear(); /* the subclass raises a better one */
        return PyObject_CallMethod(object, "_refuse", "(O)", action);
    }
    PyObject *item = PyLong_FromLong(move);
    int failed = item ? PyList_Append(self->played, item) : -1;
    Py_XDECREF(item);
    return failed ? NULL : Py_NewRef(Py_None);
}

static PyObject *filled_array(const Stepper *self, bool is_mask) {
    if (!is_attached(self)) return NULL;
    const kr_game *game = self->state->game;
    PyObject *array = PyObject_CallNoArgs(is_mask ? self->new_mask : self->new_planes);
    Py_buffer view;
    if (!array || PyObject_GetBuffer(array, &view, PyBUF_WRITABLE)) {
        Py_XDECREF(array);
        return NULL;
    }
    ASSERT(view.len == (is_mask ? game->info.actions : game->info.planes * board_area(game)));
    if (is_mask)
        game->family->state_mask(self->state, view.buf);
    else
        game->family->state_observe(self->state, KR_NOBODY, view.buf);
    PyBuffer_Release(&view);
    return array;
}

static PyObject *legal_mask(PyObject *self, PyObject *Py_UNUSED(none)) {
    return filled_array((Stepper *)self, true);
}

static PyObject *observation(PyObject *self, PyObject *Py_UNUSED(none)) {
    return filled_array((Stepper *)self, false);
}

static PyMethodDef METHODS[] = {
    {"_attach", attach, METH_VARARGS, NULL},
    {"step", step, METH_O,
     "step($self, action, /)\n--\n\n"
     "Plays by action number. Raises ValueError if it is illegal, and then changes nothing."},
    {"legal_mask", legal_mask, METH_NOARGS, "legal_mask($self, /)\n--\n\nbool [actions]."},
    {"observation", observation, METH_NOARGS,
     "observation($self, /)\n--\n\nint8 [planes, height, width], for the side to move."},
    {0}};

static PyType_Slot SLOTS[] = {{Py_tp_methods, METHODS}, {Py_tp_dealloc, destroy}, {0}};

static PyType_Spec SPEC = {"kinrow.native._stepper.Stepper", sizeof(Stepper), 0,
                           Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE, SLOTS};

static PyModuleDef MODULE = {PyModuleDef_HEAD_INIT, .m_name = "_stepper", .m_size = -1};

PyMODINIT_FUNC PyInit__stepper(void) {
    PyObject *module = PyModule_Create(&MODULE), *type = module ? PyType_FromSpec(&SPEC) : NULL;
    if (!type || PyModule_AddObjectRef(module, "Stepper", type)) Py_CLEAR(module);
    Py_XDECREF(type);
    return module;
}
