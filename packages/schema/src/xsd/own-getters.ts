/**
 * Gives a function that makes the getters of a class an instance's own, so that spreading or comparing it sees them.
 * An object literal with getters would do that too, but V8 takes many times as long to make one.
 */
export function ownGetters(prototype: object): (instance: object) => void {
  const getters = Object.entries(Object.getOwnPropertyDescriptors(prototype))
    .filter(([, descriptor]) => 'get' in descriptor)
    .map(([key, descriptor]) => ({ key, descriptor: { ...descriptor, enumerable: true } }));
  return (instance) => {
    for (const { key, descriptor } of getters) Object.defineProperty(instance, key, descriptor);
  };
}
