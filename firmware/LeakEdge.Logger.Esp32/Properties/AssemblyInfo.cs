using System.Reflection;

[assembly: AssemblyTitle("LeakEdge logger")]
[assembly: AssemblyProduct("LeakEdge")]
[assembly: AssemblyVersion("0.1.0.0")]
[assembly: AssemblyFileVersion("0.1.0.0")]
