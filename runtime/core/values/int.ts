// INT is a 32-bit `number`. `| 0` also turns -0 into 0.
import { divisionByZero, type Fault } from "./fault.js";

function overflow<F>(calculation: string, fault: Fault<F>): F {
  return fault.raise(`${calculation} overflows INT`, "Declare the column as BIGINT.");
}

export function addInt<F>(a: number, b: number, fault: Fault<F>): number | F {
  const sum = a + b;
  return (sum | 0) === sum ? sum : overflow(`${a} + ${b}`, fault);
}

export function subtractInt<F>(a: number, b: number, fault: Fault<F>): number | F {
  const difference = a - b;
  return (difference | 0) === difference ? difference : overflow(`${a} - ${b}`, fault);
}

export function multiplyInt<F>(a: number, b: number, fault: Fault<F>): number | F {
  const product = a * b;
  return (product | 0) === product ? product | 0 : overflow(`${a} * ${b}`, fault);
}

export function divideInt<F>(a: number, b: number, fault: Fault<F>): number | F {
  if (b === 0) return divisionByZero(fault);
  return a === -0x80000000 && b === -1 ? overflow(`${a} / ${b}`, fault) : (a / b) | 0;
}

export function remainderInt<F>(a: number, b: number, fault: Fault<F>): number | F {
  return b === 0 ? divisionByZero(fault) : (a % b) | 0;
}

export function negateInt<F>(a: number, fault: Fault<F>): number | F {
  return subtractInt(0, a, fault);
}
