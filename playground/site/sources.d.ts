// The bundler imports these as text.

declare module "*.c" {
  const text: string;
  export default text;
}
declare module "*.sy" {
  const text: string;
  export default text;
}
declare module "*.kir" {
  const text: string;
  export default text;
}
