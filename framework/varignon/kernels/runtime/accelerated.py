"""Compiling through numba's private parts, which is only ever a speed-up over `documented`.

Left to itself, numba optimises and emits a function again for each of its callers, and theirs.
Here a routine stays as IR until a kernel links it, and a kernel is machine code that others call
by its symbol. Without numba's reference counts, calls are cheaper and threads share arrays without
contention; that is why kernels cannot allocate.
"""

import dis
import functools
from collections.abc import Callable
from typing import Any

import llvmlite.binding
from numba import NumbaError, config, types
from numba.core import cgutils, compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher, cpu_target
from numba.core.typing import templates
from numba.extending import lower_builtin

from . import partner
from .cache import open_cache
from .documented import options
from .struct import data_of
from .units import Unit, announce


def _options(unit: Unit, **more: bool) -> dict[str, Any]:
    # numba's rewrites take time, and of our own code only a `raise` needs them.
    raises = dis.opmap["RAISE_VARARGS"] in unit.function.__code__.co_code[::2]
    is_simple = unit.name.startswith("varignon.") and not raises
    private = {"_nrt": bool(config.BOUNDSCHECK), "no_rewrites": is_simple}
    return options(unit) | private | {"nopython": True, "no_cfunc_wrapper": True} | more


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        """The passes over the whole kernel include these."""
        module.data_layout = self._codegen._data_layout


class _KernelLibrary(_Library):
    def _optimize_final_module(self) -> None:
        """One pass where numba makes two; the other only prunes reference counts."""
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr":
                function.linkage = "internal"
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _RoutineLibrary(_Library):
    def _optimize_final_module(self) -> None:
        """Left to the kernel that links this."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _KernelCompiler(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        name = f"{self.state.func_id.modname}.{self.state.func_id.func_qualname}"
        announce(name)
        if name.startswith("varignon."):  # A plugin's own kernel says nothing about the cache.
            partner.call_in()
        self.state.library = _KernelLibrary(self.state.targetctx.codegen(), "kernel")
        self.state.library.enable_object_caching()
        return super().define_pipelines()


def declare(function: Callable[..., Any], unit: Unit) -> None:
    """Let compiled code call a kernel or a routine. Nothing is compiled until it does."""

    class Template(templates.AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, given: tuple[Any, ...], keywords: object) -> Any:
            if keywords or len(given) != len(unit.argument_types):
                raise TypeError(f"{unit.name} takes, by position: {', '.join(unit.annotations)}")
            # An array that is given for a bare pointer is turned into one at the call.
            taken = [
                kind if _is_whole_array_for(kind, wanted) else wanted
                for kind, wanted in zip(given, unit.argument_types, strict=True)
            ]
            return _compiled(unit).signature.return_type(*taken)

    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = _compiled(unit)
        values = [
            data_of(context, builder, kind, value) if kind != wanted else value
            for kind, wanted, value in zip(signature.args, unit.argument_types, values, strict=True)
        ]
        if unit.is_kernel:
            return _call_symbol(context, builder, _symbol(unit), result.signature, values)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, result.signature, values)

    templates.infer_global(function, types.Function(Template))
    lower_builtin(function, types.VarArg(types.Any))(call)


def entry_point(unit: Unit) -> Callable[..., Any]:
    """What Python calls."""
    dispatcher: Callable[..., Any] = _dispatcher(unit, False)
    return dispatcher


def address(unit: Unit) -> int:
    (result,) = _dispatcher(unit, True).overloads.values()
    return int(result.library.get_pointer_to_function(result.fndesc.llvm_cfunc_wrapper_name))


def _is_whole_array_for(given: Any, wanted: Any) -> bool:
    is_pair = isinstance(given, types.Array) and isinstance(wanted, types.CPointer)
    return is_pair and given.dtype == wanted.dtype and given.layout == "C"


def _symbol(unit: Unit) -> str:
    return f"varignon_{unit.digest}"


def _call_symbol(context: Any, builder: Any, symbol: str, signature: Any, values: Any) -> Any:
    convention, returned = context.call_conv, signature.return_type
    prototype = convention.get_function_type(returned, signature.args)
    callee = cgutils.get_or_insert_function(builder.module, prototype, symbol)
    status, result = convention.call_function(builder, callee, returned, signature.args, values)
    with cgutils.if_unlikely(builder, status.is_error):
        convention.return_status_propagate(builder, status)
    return result


@functools.cache
def _dispatcher(unit: Unit, for_c: bool) -> Any:
    """A kernel, from the cache if possible. Those that it calls must be there before it."""
    for callee in unit.callees:
        _compiled(callee)
    wanted = _options(unit, nogil=True, no_cfunc_wrapper=not for_c)
    dispatcher = CPUDispatcher(unit.function, targetoptions=wanted, pipeline_class=_KernelCompiler)
    dispatcher._cache = open_cache(unit, "c" * for_c)
    types_ = unit.argument_types
    try:
        with partner.claiming(unit.digest + "c" * for_c):
            dispatcher.compile(unit.return_type(*types_) if unit.return_type else types_)
    except NumbaError as error:
        if "NRT required" not in str(error):
            raise
        raise TypeError(f"{unit.name} cannot make arrays; pass them in, or in a Struct") from None
    dispatcher.disable_compile()
    return dispatcher


@functools.cache
def _compiled(unit: Unit) -> Any:
    """numba's record of a compiled function, ready to be called by others."""
    if unit.is_kernel:
        (result,) = _dispatcher(unit, False).overloads.values()
        pointer = result.library.get_pointer_to_function(result.fndesc.llvm_func_name)
        llvmlite.binding.add_symbol(_symbol(unit), pointer)
        return result
    wanted = _options(unit, forceinline=unit.inline)
    flags = cpu_target.options.parse_as_flags(compiler.Flags(), wanted)
    flags.no_compile = flags.no_cpython_wrapper = True
    context = cpu_target.target_context
    with global_compiler_lock:
        return compiler.compile_extra(
            cpu_target.typing_context,
            context,
            unit.function,
            unit.argument_types,
            unit.return_type,
            flags,
            {},
            _RoutineLibrary(context.codegen(), unit.function.__name__),
        )
