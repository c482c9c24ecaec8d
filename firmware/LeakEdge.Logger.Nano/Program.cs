using System;
using LeakEdge.Logger.Sim;

namespace LeakEdge.Logger.Nano
{
    internal static class Program
    {
        public static void Main() => SelfTest.Run(line => Console.WriteLine(line));
    }
}
