// What a page of the book has, beyond a browser's own.
interface Window {
  MathJax?: { startup?: { promise: Promise<void> } };
}
